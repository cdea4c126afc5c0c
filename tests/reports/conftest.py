import pytest

import pipeline
import reports
from reports.document import typeset
from tests.reports.reading import pages


@pytest.fixture(scope="session")
def sample_run(tmp_path_factory):
    """The main job on the bundled sample: its folder, and what the report was written from."""
    out, given, build = tmp_path_factory.mktemp("private folder"), [], reports.build_report

    def spy(results, **options):
        given.append(results)
        return build(results, **options)

    arguments = ["--data", "sample", "--start", "1975Q1", "--end", "2005Q4", "--draws", "40"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reports, "build_report", spy)
        assert pipeline.main(["run", "--out", str(out), "--quiet", *arguments]) == 0
    return out, given[0]


@pytest.fixture(scope="session")
def results(sample_run):
    return sample_run[1]


@pytest.fixture
def read(no_figures):
    """The pages of the PDF for some results."""
    return lambda results, first=None: pages(reports.build_report(results)["report.pdf"], first)


@pytest.fixture
def read_whole(no_figures, monkeypatch, tmp_path):
    """All of both PDFs' words, set on pages of no fixed height so that none splits a sentence."""
    template = typeset._TEMPLATE.read_text(encoding="utf-8")
    endless = tmp_path / "endless.typ"
    endless.write_text(template.replace('paper: "a4"', "width: 21cm, height: auto"), "utf-8")
    monkeypatch.setattr(typeset, "_TEMPLATE", endless)

    def whole(results):
        files = reports.build_report(results)
        return " ".join([*pages(files["report.pdf"]), *pages(files["checks.pdf"])])

    return whole
