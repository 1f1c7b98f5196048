"""Everything that senders do to WebFolders, through the endpoints."""

from itertools import count

from filewharf.units import HOUR
from tests.drivers import WebFolder
from tests.faults.promises import KnownWebFolder
from tests.faults.stage import PIECE
from tests.faults.users import answered, pick

SIZES = (2 * PIECE, PIECE)
CHUNKS = ((0, 1), (0, 2), (1, 1))
"""The file and the number of each chunk of a folder."""

_ENCRYPTED_PIECE = 21 + PIECE + 17


class Senders:
    def __init__(self, stage, project):
        self.stage, self.project = stage, project
        self.folders = []
        self._serial = count()

    def make_webfolder(self, anonymous=False):
        kept_until = self.stage.now + int(self.stage.core.settings.retention_hours * HOUR)
        driver = WebFolder(self.stage.http if anonymous else self.project, *SIZES)
        if answered(driver.response):
            self.folders.append(KnownWebFolder(driver, anonymous, kept_until))

    def put_chunks(self, back=0, chunks=CHUNKS, valid=True):
        folder = pick(self.folders, back)
        for file, number in chunks:
            content = str(next(self._serial)).encode().ljust(_ENCRYPTED_PIECE if valid else 9)
            assert folder.driver.put(number, content, file).is_success
            if valid:
                folder.sent.setdefault((file, number), content)

    def check(self, back=0, file=0):
        """As the sender, which extends a folder that is about to expire."""
        folder = pick(self.folders, back)
        sent = {number for of, number in folder.sent if of == file}
        reply = answered(folder.driver.check(file, apiAuth=folder.driver.created["apiAuth"]))
        if reply:
            assert not sent & set(reply["missing"]), "a chunk that was stored is missing"
            if reply["complete"]:
                folder.complete.add(file)

    def unsend(self, back=0):
        folder = pick(self.folders, back)
        folder.may_be_deleted = True
        folder.deleted |= bool(answered(folder.driver.sender.delete(folder.driver.path)))
