"""What lets a client reach the emulator by host name, over TLS, without leaving loopback."""

import select
import socket
import threading
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def write_certificate(certificate_path, key_path, hosts):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=filewharf rehearsal")
    names = [*map(x509.DNSName, hosts), x509.IPAddress(ip_address("127.0.0.1"))]
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(minutes=5))
        .not_valid_after(now + timedelta(days=1))
        .add_extension(x509.SubjectAlternativeName(names), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    certificate_path.write_bytes(certificate.public_bytes(pem))
    key_path.write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )


@contextmanager
def tunnel_to(port):
    """An HTTPS proxy, because few resolvers know `*.localhost`. It reaches only the emulator."""

    class Tunnel(BaseHTTPRequestHandler):
        def do_CONNECT(self):
            if not self.path.endswith(f".localhost:{port}"):
                self.send_error(403, "The rehearsal stays on this machine")
                return
            with socket.create_connection(("127.0.0.1", port)) as emulator, suppress(OSError):
                self.send_response(200)
                self.end_headers()
                _join(self.connection, emulator)

        def log_message(self, *args):
            pass

    class Server(ThreadingHTTPServer):
        request_queue_size = 128

    with Server(("127.0.0.1", 0), Tunnel) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def _join(one, other):
    peers = {one: other, other: one}
    for end in peers:
        end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    while True:
        for ready in select.select(list(peers), [], [])[0]:
            if not (data := ready.recv(1 << 16)):
                return
            peers[ready].sendall(data)
