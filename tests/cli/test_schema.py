"""The JSON Schemas and the reference pages follow the tables of keys. An independent validator judges the schemas."""
import json
import tomllib

import jsonschema
import pytest
from conftest import COARSE, COAX, ROOT, barywave, shape, summary_of, write_case


def validator(*flags):
    schema = json.loads(barywave("schema", *flags).stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


@pytest.mark.parametrize("page, flags", [("case-keys.md", []), ("result-keys.md", ["--results"])])
def test_the_reference_page_is_up_to_date(page, flags):
    assert (ROOT / "docs" / page).read_text() == barywave("schema", "--markdown", *flags).stdout, "run ./dev docs"


def test_every_template_fits_the_schema():
    cases = validator()
    files = sorted((ROOT / "validation").glob("*/*.toml"))
    assert files
    for file in files:
        cases.validate(tomllib.loads(file.read_text()))


@pytest.mark.parametrize("mistake", [
    {"solver": {"setle": 1e-3}}, {"solver": {"settle": 1}}, {"solver": {"engine": "fem"}}, {"frequency": {"min": 1e9}},
    {"ports": [{"surface": "air.xmin", "type": "lumped"}]}, {"ports": [{"surface": "air.xmin", "type": "tem", "mode": 2}]},
    {"surfaces": [{"name": "end"}]}, {"shapes": [shape("air", "box", [0, 0], [1, 1, 1])]},
    *({"boundaries": [{"surfaces": "air.zmin", "type": "sheet", "sigma": 1e7, "thickness": 0.1, "roughness": roughness}]}
      for roughness in (-1, [1, 2], {"radius": 1e-3}, {"radius": 0, "surface_ratio": 1}, {"radius": 1e-3, "ratio": 1})),
    {"boundaries": [{"surfaces": "air.zmin", "type": "pec", "roughness": 1e-3}]},
])
def test_the_schema_and_the_program_refuse_alike(tmp_path, mistake):
    keys = {"shapes": [shape("air", "box", [0, 0, 0], [1, 1, 1])], "frequency": {"max": 1e9}, "resonances": {}}
    cases = validator()
    assert cases.is_valid({"version": 1, "units": "mm", **keys})
    assert not cases.is_valid({"version": 1, "units": "mm", **keys, **mistake})
    barywave("check", write_case(tmp_path, **{**keys, **mistake}), status=2)


@pytest.mark.parametrize("command", [["run"], ["converge", "--levels", "2"], ["sweep", "--vary", "parameters.layers=20,21"]])
def test_every_result_key_is_described(tmp_path, command):
    barywave(command[0], COAX, *command[1:], *COARSE, "--out", tmp_path)
    validator("--results").validate(summary_of(tmp_path))
