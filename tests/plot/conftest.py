import pytest
from matplotlib.figure import Figure


@pytest.fixture
def ax():
    return Figure((7.2, 4.5), layout="constrained").add_subplot()


@pytest.fixture
def legend():
    return lambda ax: [text.get_text() for text in ax.get_legend().get_texts()]
