import pytest
from starlette.datastructures import Headers

from riskuc.service.guard import Access
from riskuc.service.limits import Refusal
from tests.support.command import riskuc
from tests.support.servers import QUICK_JOB, serving

TOKEN = "a-token-for-this-test"


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:8000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "127.0.0.1.other.example"}, 403),
        ({"Host": "["}, 403),
        ({"Origin": "https://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:8000", "Origin": "http://localhost:8001"}, 403),
    ],
)
def test_host_and_origin(service, headers, status):
    assert service.get("/v1/jobs", headers=headers).status_code == status


def test_named_hosts_are_the_only_further_ones():
    def check(access, host):
        access.check(Headers({"host": host, "authorization": f"Bearer {TOKEN}"}), "/")

    check(Access(TOKEN), "any.example")
    check(Access(TOKEN, ("grid.example",)), "GRID.example:443")
    with pytest.raises(Refusal, match="--allow-host"):
        check(Access(TOKEN, ("grid.example",)), "any.example")


@pytest.mark.parametrize("flags", [("--host", "0.0.0.0"), ("--host", ""), ("--allow-host", "grid.example")])
def test_any_other_address_needs_a_token(capsys, tmp_path, monkeypatch, flags):
    monkeypatch.delenv("RISKUC_TOKEN", raising=False)
    monkeypatch.setattr("socket.create_server", lambda *_, **__: pytest.fail("it must not listen"))
    outcome = riskuc(capsys, "serve", "--data", tmp_path / "data", *flags)
    assert outcome.status == 2 and "needs --token" in outcome.stderr
    assert not (tmp_path / "data").exists()


def test_a_token_guards_all_but_the_health_check(tmp_path):
    with serving(tmp_path, "--workers", 1, "--token", TOKEN) as service:
        assert service.get("/healthz").status_code == 200
        for path in ("/", "/docs", "/openapi.json", "/static/main.js", "/v1/jobs"):
            assert service.get(path).status_code == 401
            assert service.get(path, headers={"Authorization": f"Bearer {TOKEN}"}).status_code == 200
            assert service.get(path, auth=("anyone", TOKEN)).status_code == 200
        for wrong in (b"Bearer wrong", b"Bearer \xe9", b"Basic \xe9", b"Basic", TOKEN.encode()):
            assert (
                service.post("/v1/jobs", json=QUICK_JOB, headers={"Authorization": wrong}).status_code == 401
            )
