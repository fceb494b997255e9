"""What a .geo script can and cannot do, and mesh and CAD files in their less common forms.

The model is a box, whose lowest resonance is known in closed form."""
import ctypes
import errno
import json
import math
import subprocess

import pytest
import vtk
from conftest import C0, PROGRAM, barywave, write_case

TE110 = C0 / 2 * math.hypot(1 / 10e-3, 1 / 8e-3)
FACTORY = 'SetFactory("OpenCASCADE");\n'
GROUPS = 'Physical Volume("fill", 7) = {1};\nMesh.MeshSizeMax = 1.2;\n'
BOX = FACTORY + "Box(1) = {0, 0, 0, 10, 8, 6};\n" + GROUPS
BOX_OF_LENGTH_A = FACTORY + "Box(1) = {0, 0, 0, a, 8, 6};\n" + GROUPS
TOLERANCE = 0.015  # The cells are a tenth of a wavelength long.


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())


def cavity_case(folder, file="box.geo", near=TE110, mesh=(), **keys):
    return write_case(folder, mesh={"file": file, **dict(mesh)}, frequency={"min": 0.85 * near, "max": 1.12 * near},
                      resonances={}, **keys)


def run_cavity(folder, *flags, **keys):
    """The summary, and all that the program printed."""
    done = barywave("run", cavity_case(folder, **keys), "--threads", 1, *flags, cwd=folder)
    return json.loads((folder / "case.out" / "summary.json").read_text()), done.stdout + done.stderr


def resonance(folder, *flags, **keys):
    return run_cavity(folder, *flags, **keys)[0]["resonances"][0]["frequency"]


def refusal(folder, **keys):
    return barywave("run", cavity_case(folder, **keys), "--threads", 1, status=2, cwd=folder).stderr


def gmsh(folder, script, *flags):
    (folder / "make.geo").write_text(script)
    subprocess.run(["gmsh", "make.geo", *map(str, flags)], cwd=folder, capture_output=True, check=True)


@pytest.mark.parametrize("command", [
    'SystemCall "touch ran";', 'NonBlockingSystemCall "touch ran";', 'General = 2;\ny = General;\nSystem "touch ran";',
    'Include StrCat("mo", "re.geo");', 'Merge "more.txt";', 'OnelabRun("solver", "touch ran");',
    'Field[1] = ExternalProcess;\nField[1].CommandLine = "touch ran";\nBackground Field = 1;'])
def test_a_script_cannot_start_a_program(command, tmp_path):
    write(tmp_path, {"box.geo": BOX + command + "\n", "more.geo": 'System "touch ran";\n', "more.txt": 'System "touch ran";\n'})
    assert "--allow-commands" in refusal(tmp_path)
    assert not (tmp_path / "ran").exists()


def test_a_command_within_a_long_string_is_not_run(tmp_path):
    write(tmp_path, {"box.geo": BOX + 's = "' + "x" * 1023 + ' ;\nSystemCall \'touch ran\';\n//";\n'})
    subprocess.run([PROGRAM, "run", cavity_case(tmp_path), "--threads", "1"], cwd=tmp_path, capture_output=True, check=False)
    assert not (tmp_path / "ran").exists()


def hide_landlock():
    """Makes the process see a kernel that was built without Landlock."""
    allow, fail = 0x7fff0000, 0x00050000 | errno.ENOSYS
    seccomp = ctypes.CDLL("libseccomp.so.2")
    seccomp.seccomp_init.restype = ctypes.c_void_p
    rules = ctypes.c_void_p(seccomp.seccomp_init(allow))
    seccomp.seccomp_rule_add(rules, fail, seccomp.seccomp_syscall_resolve_name(b"landlock_create_ruleset"), 0)
    seccomp.seccomp_load(rules)


def test_without_confinement_a_script_needs_the_flag_and_a_mesh_does_not(tmp_path):
    def run(file, *flags):
        return subprocess.run([PROGRAM, "run", cavity_case(tmp_path, file), "--threads", "1", *flags], preexec_fn=hide_landlock,
                              capture_output=True, text=True, check=False)

    gmsh(tmp_path, BOX, "-3")
    refused = run("make.geo")
    assert refused.returncode == 2 and "--allow-commands" in refused.stderr
    assert run("make.geo", "--allow-commands").returncode == 0
    assert run("make.msh").returncode == 0


@pytest.mark.parametrize("ending", [
    'Mesh 3;\nSave "saved.msh";', 'Mesh 3; Save "saved.vtk"; Exit;\nnot a statement', 'Save "saved.step";',
    'Mesh 3;\nSave "saved.unv";', 'CreateDir "out";\nPrintf("x") > "out/saved.txt";\nPrintf("y") >> "out/saved.txt";'])
def test_saving_is_skipped_with_a_note(ending, tmp_path):
    ordinary = 'Physical Surface("ReturnPlane") = {5};\nSolver.AutoMesh = 2;\n'
    write(tmp_path, {"box.geo": BOX + ordinary + ending + "\n"})
    summary, printed = run_cavity(tmp_path)
    assert summary["resonances"][0]["frequency"] == pytest.approx(TE110, rel=TOLERANCE)
    assert "saved." in printed and "skipped" in printed
    assert {file.name for file in tmp_path.iterdir()} == {"box.geo", "case.toml", "case.out"}


def test_a_script_changes_no_file(tmp_path):
    write(tmp_path, {"box.geo": BOX + 'Printf("x") > "a.txt";\nDeleteFile "b.txt";\nRenameFile("c.txt", "d.txt");\n',
                     "a.txt": "kept", "b.txt": "kept", "c.txt": "kept"})
    subprocess.run([PROGRAM, "run", cavity_case(tmp_path), "--threads", "1"], cwd=tmp_path, capture_output=True, check=False)
    assert [(tmp_path / name).read_text() for name in ("a.txt", "b.txt", "c.txt")] == ["kept"] * 3


def test_the_flag_lets_a_script_save_before_it_exits(tmp_path):
    write(tmp_path, {"box.geo": BOX + 'Mesh 3;\nSave "saved.msh";\nExit;\n'})
    assert resonance(tmp_path, "--allow-commands") == pytest.approx(TE110, rel=TOLERANCE)
    assert (tmp_path / "saved.msh").read_text().startswith("$MeshFormat")


@pytest.mark.parametrize("files", [
    {"box.geo": 'a = 5 + 5 * FileExists("here.txt") + 5 * FileExists("absent.txt");\n' + BOX_OF_LENGTH_A, "here.txt": ""},
    {"box.geo": 'Include "sub\\size.inc";\n' + BOX_OF_LENGTH_A, "sub/a.txt": "3 10\n",
     "sub/size.inc": 'v() = ListFromFile("a.txt");\na = v(1) * FileExists("a.txt");\n'.encode("utf-16")},
    {"box.geo": 'Include Sprintf("size%g.geo", 2);\n' + BOX_OF_LENGTH_A, "size2.geo": "a = 10;\n"},
    {"box.geo": 'a = 10;\nIf (FileExists("local.geo"))\nInclude "local.geo";\nEndIf\n' + BOX_OF_LENGTH_A},
    {"box.geo": 'Printf("a = 10;") > "size.geo";\nInclude "size.geo";\n' + BOX_OF_LENGTH_A, "size.geo": "a = 5;\n"},
    {"box.geo": BOX + "If (1)\nMesh 3;\nExit;\nEndIf\n"},
    {"box.geo": 'Merge "size.geo";\n' + BOX_OF_LENGTH_A, "size.geo": "a = 10;\n", "size.geo.opt": "a = 5;\n"}],
    ids=["FileExists", "ListFromFile", "computed name", "optional file", "read back", "Exit", "options file"])
def test_a_script_sees_its_own_folder(files, tmp_path):
    write(tmp_path / 'my "best" model', files)
    assert resonance(tmp_path, file='my "best" model/box.geo') == pytest.approx(TE110, rel=TOLERANCE)


@pytest.mark.parametrize("name", ["part.step", "part.BREP"])
def test_a_script_merges_a_cad_file_without_its_options(name, tmp_path):
    gmsh(tmp_path, BOX + f'Save "{name.lower()}";\n', "-parse_and_exit")
    (tmp_path / name.lower()).rename(tmp_path / name)
    write(tmp_path, {"box.geo": FACTORY + f'Merge "{name}";\n' + GROUPS, name + ".opt": "Mesh.ScalingFactor = 2;\n"})
    assert resonance(tmp_path) == pytest.approx(TE110, rel=TOLERANCE)


@pytest.mark.parametrize("line, cause", [
    ('Include "absent.geo";', "absent.geo"), ('Merge "absent.step";', "absent.step"), ('Include "box.geo";', "itself"),
    ('Merge StrCat("script", ".msh");', "not a Gmsh mesh"), ("Mesh.ScalingFactor = 0;", "positive"),
    ("If (1)\nExit;\nEndIf\na = 1;", "Remove the Exit")])
def test_a_faulty_script_is_refused(line, cause, tmp_path):
    write(tmp_path, {"box.geo": BOX + line + "\n", "script.msh": "a = 1;\n"})
    assert cause in refusal(tmp_path)


def test_the_scaling_factor_holds_when_refinement_follows_curves(tmp_path):
    tm010 = 2.404826 * C0 / (2 * math.pi * 5e-3)
    write(tmp_path, {"box.geo": FACTORY + "Cylinder(1) = {0, 0, 0, 0, 0, 50, 50};\nMesh.MeshSizeMin = 25;\n"
                                          "Mesh.MeshSizeMax = 25;\nMesh.ScalingFactor = 0.1;\n"})
    # The facets of the mesh before refinement would put the resonance 2 % high.
    assert resonance(tmp_path, near=tm010, mesh={"refine": 1}) == pytest.approx(tm010, rel=0.01)


def test_a_step_file_gives_one_result_in_all_units(tmp_path):
    tm010 = 2.404826 * C0 / (2 * math.pi * 5e-3)
    gmsh(tmp_path, FACTORY + 'Cylinder(1) = {0, 0, 0, 0, 0, 5, 5};\nSave "mm.step";\n', "-parse_and_exit")
    gmsh(tmp_path, FACTORY + 'Cylinder(1) = {0, 0, 0, 0, 0, 0.005, 0.005};\nSave "m.step";\n', "-parse_and_exit")
    write(tmp_path, {"m.step": (tmp_path / "m.step").read_text().replace(".MILLI.", "$")})
    found = [resonance(tmp_path, file="mm.step", near=tm010, units=units) for units in ("mm", "m", "mil")]
    assert found == pytest.approx([found[0]] * 3, rel=1e-9)
    assert found[0] == pytest.approx(tm010, rel=TOLERANCE)
    assert resonance(tmp_path, file="m.step", near=tm010, units="m") == pytest.approx(found[0], rel=1e-3)


COMMENTS = b"$Comments\nWritten by hand.\n$Nodes follow.\n$EndComments\n"


def with_mixed_line_ends(text):
    return b"".join(line + (b"\n", b"\r\n", b"\r")[k % 3] for k, line in enumerate(text.splitlines()))


@pytest.mark.parametrize("version", ["msh22", "msh41"])
@pytest.mark.parametrize("flags, change", [
    ([], with_mixed_line_ends), ([], lambda text: COMMENTS + text), (["-bin"], lambda text: COMMENTS + text),
    ([], lambda text: text.replace(b"$Nodes\n", COMMENTS + b"$Nodes\n") + COMMENTS),
    (["-part", 3], bytes), (["-part", 3, "-part_ghosts"], bytes), (["-part", 3, "-part_ghosts", "-bin"], bytes)],
    ids=["line ends", "comments first", "comments before binary", "comments within", "partitions", "ghosts", "binary ghosts"])
def test_a_mesh_in_another_form_equals_the_plain_one(version, flags, change, tmp_path):
    # The faces between partitions must not join the surface that has the volume's number.
    script = BOX.replace("1.2", "2") + 'Physical Surface("lid", 7) = {6};\n'
    gmsh(tmp_path, script, "-3", "-format", version, "-o", "plain.msh")
    gmsh(tmp_path, script, "-3", "-format", version, "-o", "other.msh", *flags)
    write(tmp_path, {"other.msh": change((tmp_path / "other.msh").read_bytes())})
    plain, other = (resonance(tmp_path, file=file, boundaries=[{"surfaces": "lid", "type": "pec"}])
                    for file in ("plain.msh", "other.msh"))
    assert other == pytest.approx(plain, rel=1e-4)


def test_one_partition_of_a_mesh_is_refused(tmp_path):
    gmsh(tmp_path, BOX, "-3", "-part", 3, "-part_split")
    assert "partitions" in refusal(tmp_path, file="make_2.msh")


def write_vtu(path, cell_type, order):
    source = vtk.vtkCellTypeSource()
    source.SetCellType(cell_type)
    source.SetCellOrder(order)
    source.SetBlocksDimensions(5, 4, 3)
    source.SetOutputPrecision(vtk.vtkAlgorithm.DOUBLE_PRECISION)
    writer = vtk.vtkXMLUnstructuredGridWriter()
    writer.SetFileName(str(path))
    writer.SetInputConnection(source.GetOutputPort())
    writer.Write()


@pytest.mark.parametrize("order", [1, 3])
@pytest.mark.parametrize("cell_type", ["LAGRANGE_TETRAHEDRON", "LAGRANGE_WEDGE", "LAGRANGE_HEXAHEDRON", "BEZIER_HEXAHEDRON"])
def test_lagrange_cells_are_used_by_their_corners(cell_type, order, tmp_path):
    write_vtu(tmp_path / "box.vtu", getattr(vtk, "VTK_" + cell_type), order)
    # The box is half the size of the others, and has only six cells in a wavelength.
    assert resonance(tmp_path, file="box.vtu", near=2 * TE110) == pytest.approx(2 * TE110, rel=0.04)
