"""`torsweep reproduce`."""


def reproduce() -> None:
    raise NotImplementedError
