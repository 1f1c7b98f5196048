"""Clients of the service, written from its documentation. They import nothing of it."""

import base64
import hashlib
import os
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partialmethod
from urllib.parse import quote

import http_ece

MIB = 1024 * 1024
GIB = 1024 * MIB


def ok(response, status=200):
    assert response.status_code == status, response.text[:500]
    return response.json()


def code(response):
    """The status and the code of a refusal in the standard envelope."""
    return response.status_code, response.json()["error"]["code"]


def eventually(check, seconds=150):
    """The first true result. On AWS, indexes lag and the schedule runs once a minute."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1 if deadline - time.monotonic() > seconds - 3 else 0.5)
    return result


def at_once(count, call):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(call, range(count)))


def token_of(link):
    return link["url"].partition("token=")[2]


def redeem(http, token, **more):
    return http.post("/share/v1/downloads", json={"token": token, **more})


class Bearer:
    def __init__(self, http, key):
        self.http = http
        self.key = key

    def request(self, method, path, headers=(), **options):
        headers = {"Authorization": f"Bearer {self.key}", **dict(headers)}
        return self.http.request(method, path, headers=headers, **options)

    get = partialmethod(request, "GET")
    post = partialmethod(request, "POST")
    put = partialmethod(request, "PUT")
    patch = partialmethod(request, "PATCH")
    delete = partialmethod(request, "DELETE")


class Operator(Bearer):
    def project(self, **fields):
        created = ok(self.post("/admin/v1/projects", json={"name": "tests", **fields}), 201)
        return Project(self, created)


class Project(Bearer):
    def __init__(self, operator, created):
        super().__init__(operator.http, created["api_key"])
        self.operator = operator
        self.id = created["project"]["id"]
        self.key_pair = created.get("yetishare")

    def usage(self):
        shown = ok(self.operator.get(f"/admin/v1/projects/{self.id}"))["project"]
        return shown["used_bytes"], shown["reserved_bytes"], shown["file_count"]

    def fetch(self, url):
        response = self.http.get(url, follow_redirects=True)
        assert response.status_code == 200, response.text[:500]
        return response.content

    def send(self, url, content, content_type=None):
        headers = {"Content-Type": content_type} if content_type else {}
        response = self.http.put(url, content=content, headers=headers)
        assert response.status_code == 200, response.text[:500]
        return response.headers["ETag"]

    def xfiles_intent(self, size=5, **fields):
        body = {"filename": "a.txt", "contentType": "text/plain", "size": size, **fields}
        return self.post("/xfiles/api/v1/files/upload-intent", json=body)

    def xfiles_confirm(self, file_id):
        return self.post("/xfiles/api/v1/files/confirm", json={"fileId": file_id})

    def xfiles_upload(self, content=b"hello", **fields):
        intent = ok(self.xfiles_intent(len(content), **fields))
        self.send(intent["uploadUrl"], content, fields.get("contentType", "text/plain"))
        return ok(self.xfiles_confirm(intent["fileId"]))["file"]

    def xfiles_get(self, file_id):
        return self.get(f"/xfiles/api/v1/files/{file_id}")

    def uploadkit_request(self, size=5, call="request", **fields):
        body = {"fileName": "a.txt", "fileSize": size, "contentType": "text/plain"}
        return self.post(
            f"/uploadkit/api/v1/upload/{call}", json={**body, "routeSlug": "docs", **fields}
        )

    def uploadkit_complete(self, file_id, **fields):
        return self.post("/uploadkit/api/v1/upload/complete", json={"fileId": file_id, **fields})

    def uploadkit_upload(self, content=b"hello", **fields):
        target = ok(self.uploadkit_request(len(content), **fields))
        self.send(target["uploadUrl"], content, fields.get("contentType", "text/plain"))
        return ok(self.uploadkit_complete(target["fileId"]))["file"]

    def uploadkit_file(self, method, key, **options):
        return self.request(method, f"/uploadkit/api/v1/files/{quote(key, safe='')}", **options)

    def fourfile_begin(self, size=5, **fields):
        return self.post("/4file/v1/uploads", json={"name": "a.bin", "size": size, **fields})

    def fourfile_part(self, upload, number, content, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        path = f"/4file/v1/uploads/{upload['upload_id']}/parts/{number}"
        headers["Content-Type"] = "application/octet-stream"
        return self.put(path, content=content, headers=headers)

    def fourfile_finalize(self, upload, **body):
        return self.post(f"/4file/v1/uploads/{upload['upload_id']}/finalize", json=body)

    def fourfile_upload(self, content=b"hello", **fields):
        upload = ok(self.fourfile_begin(len(content), **fields), 201)
        self.send(upload["upload_url"], content)
        return ok(self.fourfile_finalize(upload))["file"]

    def link(self, file_id, **terms):
        return ok(self.post(f"/4file/v1/files/{file_id}/links", json=terms), 201)["link"]

    def one_time_token(self, link):
        body = {"purpose": "download"}
        return ok(self.post(f"/4file/v1/links/{link['id']}/tokens", json=body), 201)["token"]

    def download(self, file_id):
        """Any file's bytes, by way of a link."""
        return self.fetch(ok(redeem(self.http, token_of(self.link(file_id))))["url"])

    @cached_property
    def yeti(self):
        pair = {name: self.key_pair[name] for name in ("key1", "key2")}
        return Yeti(self.http, Yeti(self.http).data("authorize", **pair))


class Yeti:
    def __init__(self, http, session=()):
        self.http = http
        self.session = dict(session)

    def call(self, action, files=None, **fields):
        data = {**self.session, **fields}
        return ok(self.http.post(f"/yetishare/api/v2/{action}", data=data, files=files))

    def data(self, action, **fields):
        reply = self.call(action, **fields)
        assert reply["_status"] == "success", reply
        return reply.get("data", reply)

    def error(self, action, **fields):
        reply = self.call(action, **fields)
        assert reply["_status"] == "error", reply
        assert "data" not in reply
        return reply["response"]

    def upload(self, content=b"hello", name="a.txt", **fields):
        return self.data("file/upload", files={"upload_file": (name, content)}, **fields)[0]

    def folder(self, name="folder", **fields):
        return self.data("folder/create", folder_name=name, **fields)

    def totals(self, folder):
        shown = self.data("folder/info", folder_id=folder["id"])
        return int(shown["totalSize"]), shown["file_count"], shown["child_folder_count"]

    def begin_import(self, url, **fields):
        encoded = base64.b64encode(url.encode()).decode()
        return self.data("file/url_upload_add", file_url_base64=encoded, **fields)

    def import_status(self, scheduled):
        return self.data("file/url_upload_status", scheduled_item_id=scheduled["scheduled_item_id"])


class WebFolder:
    """What file.kiwi's own client does, with `http-ece` for the encryption."""

    def __init__(self, caller, *sizes):
        self.http = getattr(caller, "http", caller)
        self.secret = os.urandom(16)
        files = [{"filename": "bmFtZQ==", "filesize": size, "empty": not size} for size in sizes]
        body = {"title": "Title", "ske": "c2tl", "files": files}
        self.response = caller.post("/kiwi/v1/delivery-webfolder", json=body)

    @cached_property
    def created(self):
        return ok(self.response)

    @property
    def path(self):
        return f"/share/v1/webfolders/{self.created['webfolderId']}"

    @property
    def sender(self):
        return Bearer(self.http, self.created["apiAuth"])

    def encrypt(self, plain, record_size=65536):
        return http_ece.encrypt(plain, salt=os.urandom(16), key=self.secret, rs=record_size)

    def decrypt(self, stream):
        return http_ece.decrypt(stream, key=self.secret)

    def put(self, number, stream, file=0, urls=None):
        urls = urls or self.created["files"][file]["uploadUrls"]
        signature = urls["signatures"][number - 1]
        url = (
            f"{urls['head']}{urls['path']}/{number:05d}?{urls['tail']}&X-Amz-Signature={signature}"
        )
        return self.http.put(url, content=stream, headers=urls["headers"])

    def check(self, file=0, **query):
        query = {"webfolderId": self.created["webfolderId"], **query}
        return self.http.get(f"/kiwi/v1/upload/check/{self.fid(file)}", params=query)

    def fid(self, file):
        return self.created["files"][file]["fid"]

    def listing(self):
        return ok(self.http.get(self.path))

    def downloads(self, file=0, caller=None, **body):
        path = f"{self.path}/files/{self.fid(file)}/downloads"
        return (caller or self.http).post(path, json=body)

    def read(self, file=0):
        chunks = ok(self.downloads(file))["chunks"]
        return b"".join(self.decrypt(self.http.get(chunk["url"]).content) for chunk in chunks)


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def md5(text):
    return hashlib.md5(text.encode()).hexdigest()
