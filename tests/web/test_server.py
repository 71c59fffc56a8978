"""The server behind the page, without a browser."""

import subprocess
import sys
from html.parser import HTMLParser

import pytest

import desorb
from desorb.cases import linking
from desorb.cases.loading import examples
from desorb.web.server import application
from desorb.web.starts import QUESTIONS
from tests.helpers import ROOT, refusal

OWN = {"X-Desorb": "1"}


class Tab:
    def __init__(self, client, start="size_a_tower"):
        self.client, self.case = client, {"shown": "", "system": "SI", "name": "", "text": ""}
        self.base = f"/tabs/{client.post('/tabs', json={'key': ''}, headers=OWN).json['key']}"
        self.case |= self.post("start", name=start)

    def post(self, route, **body):
        return self.client.post(f"{self.base}/{route}", json=self.case | body, headers=OWN).json

    def upload(self, name, content):
        return self.client.put(f"{self.base}/files/{name}", data=content, headers=OWN)

    def edit(self, **edit):
        answer = self.post("case", edit=edit)
        self.case["text"] = answer["text"]
        return answer


@pytest.fixture(scope="module")
def client():
    with application() as app:
        yield app.test_client()


@pytest.fixture(scope="module")
def shared_tab(client):
    return Tab(client)


@pytest.fixture
def tab(shared_tab):
    shared_tab.case |= shared_tab.post("start", name="size_a_tower")
    return shared_tab


class Fields(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags = []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def unlabelled(self):
        labelled = {each.get("for") for tag, each in self.tags if tag == "label"}
        fields = [each for tag, each in self.tags if tag in ("input", "select") and each.get("type") != "checkbox"]
        return [each for each in fields if each.get("id") not in labelled and not each.get("aria-label")]


@pytest.mark.slow
def test_every_start_is_valid_and_every_form_has_labels(tab):
    for name in (*QUESTIONS, *examples()):
        tab.case |= tab.post("start", name=name)
        for shown in (".", "towers", "treatment", "town"):
            answer = tab.post("case", shown=shown, system="US")
            assert "error" not in answer and answer["text"] == tab.case["text"]
            assert not Fields(answer["form"] + answer["side"]).unlabelled()


@pytest.mark.slow
def test_every_type_of_unit_gets_a_form_and_so_does_a_plug_in(tab, registry):
    exec((ROOT / "examples/cascade.py").read_text(), {"__name__": "cascade"})
    forms = {kind: tab.edit(action="add_unit", kind=kind, name="", after="water")["form"] for kind in linking.kinds()}
    assert not any(Fields(form).unlabelled() for form in forms.values())
    assert all(words in forms["cascade"] for words in ("let desorb choose", "from 0.5 to 12 m", "Source: assumption"))


def test_a_mistake_has_its_place_and_the_command_lines_words(tab, tmp_path, monkeypatch):
    error = tab.edit(action="set", path=["units", "tower", "height"], value="3 kg")["error"]
    monkeypatch.chdir(tmp_path)
    (tmp_path / tab.case["name"]).write_text(tab.case["text"])
    assert error["path"] == ["units", "tower", "height"] and error["text"] == refusal(desorb.run, tab.case["name"])


def test_a_run_gives_the_answer_of_its_file(tab, tmp_path):
    tab.upload("lab.csv", (ROOT / "docs/tutorial/lab.csv").read_bytes())
    lab = {"file": "lab.csv", "options": {}, "roles": {"6": "bromoform"}}
    assert "Hill Road" in tab.post("lab", lab=lab)["lab"]
    tab.edit(action="use_site", site="Hill Road", lab=lab)
    number = tab.post("runs")["run"]["number"]
    (tmp_path / "lab.csv").write_bytes(tab.client.get(f"{tab.base}/files/lab.csv").data)
    (tmp_path / "case.yaml").write_text(tab.case["text"])
    saved = tab.client.get(f"{tab.base}/runs/{number}/saved.json?system=SI").json
    assert saved == desorb.run(tmp_path / "case.yaml").to_dict() and saved["status"] == "optimal"


def test_a_law_on_each_sample_takes_the_highest(tab):
    tab.upload("lab.csv", (ROOT / "docs/tutorial/lab.csv").read_bytes())
    tab.edit(action="use_site", site="Hill Road", lab={"file": "lab.csv", "options": {"regulation": "EU"}, "roles": {}})
    assert "statistic: max" in tab.case["text"] and "regulation: EU" in tab.case["text"]
    back = tab.post(
        "case", edit={"action": "use_site", "site": "Hill Road", "lab": {"file": "lab.csv", "options": {}, "roles": {}}}
    )
    assert "statistic" not in back["text"]
    on_the_mean = tab.post("runs", text=tab.case["text"].replace("statistic: max", "statistic: mean"))["run"]
    assert on_the_mean["tone"] == "caution" and "judges each sample" in on_the_mean["paragraphs"][1]


def test_a_site_replaces_what_it_was_tested_for_and_the_starting_figures_only(tab):
    tab.upload("lab.csv", (ROOT / "docs/tutorial/lab.csv").read_bytes())
    tab.case |= tab.post("start", name="rate_my_tower")
    for solute in ("PCE", "BDCM"):
        tab.edit(action="set", path=["units", "water", "solutes", solute], value="9 ug/L")
    tab.edit(action="use_site", site="Hill Road", lab={"file": "lab.csv", "options": {}, "roles": {}})
    assert "solutes: {PCE: 9 ug/L}" in tab.case["text"]


def test_an_added_network_takes_the_place_of_the_examples_but_not_of_the_users(tab):
    tab.case |= tab.post("start", name="aerate_my_network")
    assert "still the example's" in tab.post("case")["caution"]
    for name in ("mine.inp", "other.inp"):
        tab.upload(name, b"[JUNCTIONS]\nA 0 1\n[RESERVOIRS]\nR 9\n[PIPES]\np R A 9 9 99\n")
        answer = tab.edit(action="use_files", names=[name])
    assert "file: mine.inp" in answer["text"] and not answer["caution"] and "other.inp</a> (not used)" in answer["side"]


def test_each_source_of_a_network_has_its_own_link(tab):
    text = "[JUNCTIONS]\nA 0 1\n[RESERVOIRS]\nRiver 9\nLake 9\n[PIPES]\np River A 9 9 99\nq Lake A 9 9 99\n"
    tab.upload("town.inp", text.encode())
    tab.case |= tab.post("start", name="aerate_my_network") | {"shown": "network"}
    assert "file: example_town.inp" in tab.case["text"]
    tab.edit(action="use_files", names=["town.inp"])
    answer = tab.edit(action="set", path=["units", "network", "from", "Lake"], value="works")
    assert "from: {River: tower, Lake: works}" in answer["text"] and "Written as YAML" not in answer["form"]
    assert ">Lake</label>" in answer["form"] and not Fields(answer["form"]).unlabelled()


def test_a_setting_that_the_seasons_overrule_says_so_and_has_no_slider(tab):
    answer = tab.post("case", text=tab.case["text"] + "seasons: {periods: {dry: {water.flow: 9 L/s}}}\n")
    assert "another value for dry" in answer["form"] and all("flow" not in each["label"] for each in answer["slides"])


def test_a_table_with_unknown_headers_can_be_put_right(tab):
    tab.upload("odd.csv", b"aa,bb,cc\n2025-01-15,Mill,95\n2025-04-15,Mill,99\n")
    lab = {"file": "odd.csv", "options": {}, "roles": {}}
    assert 'id="role-3"' in tab.post("lab", lab=lab)["lab"]
    lab |= {"roles": {"1": "date", "2": "site", "3": "TTHM"}, "options": {"unit": "ug/L"}}
    assert 'data-site="Mill"' in tab.post("lab", lab=lab)["lab"]


@pytest.mark.slow
def test_a_case_reads_only_its_own_uploads_and_starts_no_program(tab, client, tmp_path):
    secret = tmp_path / "lab.csv"
    secret.write_bytes((ROOT / "docs/tutorial/lab.csv").read_bytes())
    other = Tab(client)
    other.upload("theirs.csv", secret.read_bytes())
    text = tab.case["text"]
    for name in (secret, f"../../{other.base.split('/')[-1]}/files/theirs.csv", "theirs.csv", ".."):
        naming = [
            text.replace("    temperature", f"    samples: '{name}'\n    temperature"),
            f"{text}seasons: {{file: '{name}'}}\n",
            text.replace("type: product", f"type: network\n    file: '{name}'"),
        ]
        for route, changed in ((route, each) for route in ("case", "runs") for each in naming):
            assert "not among the files" in tab.post(route, text=changed)["error"]["text"]
        assert "not among the files" in tab.post("lab", lab={"file": str(name), "options": {}, "roles": {}})["lab"]
        assert "not among the files" in tab.post("start", name=str(name))["refused"]
    assert "only the bundled" in tab.post("runs", text=f"{text}solver: idaes\n")["error"]["text"]
    assert "unknown key" in tab.post("runs", text=f"{text}scheduler: nowhere\n")["error"]["text"]


def test_uploads_keep_their_limits_and_their_folder(tab):
    assert "256 KiB" in tab.upload("big.yaml", b"#" * (256 * 1024 + 1)).json["refused"]
    assert "256 KiB" in tab.post("case", text="#" * 300_000)["error"]["text"]
    assert all("plain name" in tab.upload(name, b"x").json["refused"] for name in ("a%2Fb.csv", "..%5Cb.csv", ".env"))


@pytest.mark.parametrize(
    "headers", [OWN | {"Host": "example.test"}, OWN | {"Origin": "http://example.test"}, OWN | {"Origin": "null"}, {}]
)
def test_strangers_are_refused(client, headers):
    assert client.post("/tabs", json={"key": ""}, headers=headers).status_code == 403


@pytest.mark.slow
def test_the_command_line_loads_no_web_framework():
    script = "import sys, desorb.cli, desorb.api; sys.exit('flask' in sys.modules or 'epanet' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
