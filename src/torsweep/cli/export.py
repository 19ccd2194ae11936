"""`torsweep export`."""


def export() -> None:
    raise NotImplementedError
