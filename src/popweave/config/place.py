"""The config's `place` section."""

from popweave.readers.documents import Model


class Place(Model):
    pass
