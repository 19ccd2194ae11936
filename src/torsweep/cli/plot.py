"""`torsweep plot`."""


def plot() -> None:
    raise NotImplementedError
