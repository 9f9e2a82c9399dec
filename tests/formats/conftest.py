import pytest
from reference import dense

import mod2vqls as mv


@pytest.fixture
def load(tmp_path):
    """Read text or bytes as a file whose name says nothing."""

    def load(content, *args, **options):
        path = tmp_path / "input"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return mv.read(path, *args, **options)

    return load


@pytest.fixture
def spell(load):
    """Read content and spell the system as '101/011', or '101/011=10' with b."""

    def spell(*args, **options):
        system = load(*args, **options)
        text = "/".join("".join(map(str, row)) for row in dense(system.A))
        return text if system.b is None else f"{text}={''.join(map(str, system.b))}"

    return spell


@pytest.fixture
def refusal(load):
    """The one-line message with which content is refused."""

    def refusal(*args, **options):
        with pytest.raises(mv.InputError) as caught:
            load(*args, **options)
        assert "\n" not in str(caught.value)
        return str(caught.value)

    return refusal


@pytest.fixture(scope="session")
def codes(data):
    """The folder of real published codes."""
    if not (folder := data.parent / "codes").is_dir():
        pytest.skip("the public codes are not in ../shared/codes")
    return folder
