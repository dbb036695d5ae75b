import pytest


@pytest.mark.parametrize("command", ["run", "compare", "audit", "verify", "convert"])
def test_a_command_without_its_file_gives_a_usage_error(cli, command):
    result = cli(command)
    assert (result.returncode, result.stdout) == (2, "")
    assert f"Usage: auction {command}" in result.stderr
    assert "Missing argument" in result.stderr
