#include "geometry/gmsh/script_runner.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <map>
#include <memory>

#include "core/child_process.hpp"
#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/ids.hpp"
#include "core/names.hpp"
#include "geometry/files/msh_file.hpp"
#include "geometry/gmsh/gmsh_session.hpp"
#include "geometry/gmsh/sandbox.hpp"

namespace barywave {
namespace {

namespace fs = std::filesystem;

/// Gmsh's libraries look into these folders of their own accord, so an access there is not the script's
/// fault.
bool is_system_path(const fs::path& path) {
  constexpr std::array folders = {"/etc/", "/proc/", "/sys/", "/dev/", "/usr/lib", "/usr/share/"};
  return path == "/" ||
         std::ranges::any_of(folders, [&](const char* folder) { return path.native().starts_with(folder); });
}

/// Decides which file a running script gets for each path that it asks for. It gets adapted copies of scripts
/// and meshes, and what it writes is diverted to the scratch folder unless it may run commands.
class ScriptFiles {
 public:
  ScriptFiles(const fs::path& script, ScriptPermissions permissions, fs::path scratch)
      : permissions_(std::move(permissions)), scratch_(std::move(scratch)) {
    survey_.add(script, permissions_);
    script_ = fs::canonical(script);
  }

  /// The sandbox's `FileRedirection`. An empty path means that there is no such file.
  fs::path redirect(const fs::path& asked, FileUse use) {
    fs::path file = file_named(fs::absolute(asked));
    std::error_code error;
    const fs::path canonical = fs::weakly_canonical(file, error);
    // Gmsh runs NAME.opt, if it finds one, after it has merged NAME.
    if (use == FileUse::look_up && options_files_.contains(asked)) return {};
    if (use == FileUse::read) options_files_.insert(asked.string() + ".opt");
    if (error || lies_within(file, scratch_)) return asked;
    if (use == FileUse::overwrite || use == FileUse::update) return for_writing(file, canonical, use);
    const auto copy = written_.find(canonical);
    if (copy != written_.end())
      return use == FileUse::read ? for_reading(copy->second, canonical) : copy->second;
    if (!running_) return file;
    // Gmsh makes a script's paths absolute. OpenCASCADE looks for its own files in the working directory.
    const bool is_for_library = asked.is_relative() || is_system_path(canonical);
    if (!is_permitted(file) && is_for_library) return use == FileUse::read ? file : fs::path();
    permissions_.check(file);
    if (use == FileUse::look_up || !fs::exists(file, error)) return file;
    if (lower_case(file.extension().string()) == ".geo") survey_.add(file, permissions_);
    return for_reading(file, canonical);
  }

  /// Call this when the script has ended. After that only the mesher reads files, and only Landlock limits
  /// it.
  void finish() { running_ = false; }

  const ScriptSurvey& survey() const { return survey_; }

  std::vector<std::string> notes() const {
    if (written_.empty()) return {};
    std::set<std::string> names;
    for (const auto& entry : written_) names.insert(entry.first.filename().string());
    return {fmt::format("The script's saving of '{}' is skipped. Add --allow-commands to let it write files.",
                        fmt::join(names, "', '"))};
  }

 private:
  bool is_permitted(const fs::path& file) const {
    return permissions_.folder.empty() || lies_within(file, permissions_.folder);
  }

  /// The file goes to the scratch folder, where the script can read it back.
  fs::path for_writing(const fs::path& file, const fs::path& canonical, FileUse use) {
    if (permissions_.commands) return file;
    const fs::path name = scratch_ / fmt::format("written-{}{}", written_.size(), file.extension().string());
    const auto [copy, is_new] = written_.try_emplace(canonical, name);
    if (is_new && use == FileUse::update && is_permitted(file) && fs::is_regular_file(file))
      write_bytes(name, read_bytes(file, fs::file_size(file)));
    return copy->second;
  }

  /// `source` holds the contents of the file that the script knows as `canonical`.
  fs::path for_reading(const fs::path& source, const fs::path& canonical) const {
    // Gmsh keeps what it has opened, so each prepared file can take the name of the one before.
    fs::path prepared = scratch_ / "prepared";
    fs::remove(prepared);
    const std::string extension = lower_case(source.extension().string());
    if (survey_.scripts.contains(canonical)) {
      write_bytes(prepared, adapted_script(source, canonical != script_));
      return prepared;
    }
    if (extension.starts_with(".msh")) {
      prepare_msh(source, prepared);
      return prepared;
    }
    if (extension == ".vtu")
      bad_input("{}: a script cannot read a .vtu file. Name it in mesh.file instead.", source.string());
    if (fs::exists(source) && !fs::is_regular_file(source) && !is_system_path(canonical))
      bad_input("{}: this is not a file. Correct the name in the script.", source.string());
    return source;
  }

  ScriptPermissions permissions_;
  fs::path scratch_;
  fs::path script_;
  ScriptSurvey survey_;
  std::set<fs::path> options_files_;
  std::map<fs::path, fs::path> written_;  ///< the copies in the scratch folder, by their canonical paths
  bool running_ = true;
};

/// A Gmsh expression for any text. Gmsh's strings have no escapes, but may use either kind of quotes.
std::string gmsh_string(const std::string& text) {
  std::string pieces;
  for (const char letter : text) pieces += letter == '"' ? R"(", '"', ")" : std::string(1, letter);
  return fmt::format("StrCat(\"{}\")", pieces);
}

/// A script that sets the parameters and then includes the user's script. This works because DefineConstant
/// does not change a variable that is already set. Include, unlike Merge, runs no NAME.opt.
std::string launcher_script(const ScriptCall& call, const std::vector<std::string>& withheld) {
  std::string script;
  for (const auto& [name, value] : call.parameters) {
    if (std::ranges::count(withheld, name) == 0) script += fmt::format("{} = {:.17g};\n", name, value);
  }
  return script + fmt::format("Include {};\n", gmsh_string(fs::absolute(call.file).string()));
}

/// An `Exit` that could not be removed would otherwise be mistaken for a crash, and run the parent's exit
/// handlers.
void turn_exit_into_error(const std::string& origin) {
  static const pid_t process = getpid();
  static const std::exception_ptr error = std::make_exception_ptr(
      InputError(origin + ": the script ends Gmsh with Exit before the mesh can be read. Remove the Exit."));
  std::atexit([] {
    if (getpid() == process) send_error_to_parent(error);
    _exit(0);
  });
}

void confine_script(const std::string& origin, const ScriptPermissions& permissions, const fs::path& scratch,
                    const std::shared_ptr<ScriptFiles>& files) {
  const FileRedirection redirection = [files](const fs::path& asked, FileUse use) {
    return files->redirect(asked, use);
  };
  if (permissions.commands) {
    // Programs would inherit the redirection, and could open no file once this process has ended.
    if (!files->survey().calls_shell) redirect_files(redirection);
    return;
  }
  const std::string refusal =
      origin +
      ": the script tries to start a program. Remove the command; or, if you trust this script, add "
      "--allow-commands.";
  if (!enter_sandbox({scratch, permissions.folder, refusal, redirection}))
    bad_input(
        "{}: a script can run programs, and this system cannot confine it: that needs Linux 5.13 or later, "
        "with Landlock and seccomp enabled. Use a mesh file; or, if you trust this script, add "
        "--allow-commands.",
        origin);
}

}  // namespace

void check_parameters(const ScriptCall& call, const std::vector<std::string>& declared) {
  for (const auto& entry : call.parameters) {
    if (index_of(declared, entry.first) < count_of(declared)) continue;
    if (std::ranges::count(call.optional_parameters, entry.first) > 0) continue;
    bad_input("{}: {} has no parameter '{}' (one that DefineConstant declares). {}",
              call.locate("parameters." + entry.first), call.file.filename().string(), entry.first,
              suggestion(entry.first, declared));
  }
}

std::vector<std::string> run_user_script(const ScriptCall& call, const ScriptPermissions& permissions,
                                         const fs::path& scratch) {
  const std::string origin = call.file.string();
  const auto files = std::make_shared<ScriptFiles>(call.file, permissions, scratch);
  const auto is_declared = [&](const std::string& name) {
    return std::ranges::count(files->survey().parameters, name) > 0;
  };
  // Optional parameters that the script does not declare serve only the case's own expressions. The script
  // does not get them, since it may use their names for something else.
  std::vector<std::string> withheld = call.optional_parameters;
  std::erase_if(withheld, is_declared);
  turn_exit_into_error(origin);
  confine_script(origin, permissions, scratch, files);
  // An included script with a computed name declares its parameters only as it runs, so they are checked
  // afterwards. If the script fails, a misspelt parameter is the more helpful error.
  try {
    GmshSession::attempt(origin + ": Gmsh cannot run this script", "Correct the script or its parameters.",
                         [&] { GmshSession::run_script(launcher_script(call, withheld), scratch); });
  } catch (const InputError&) {
    check_parameters(call, files->survey().parameters);
    throw;
  }
  check_parameters(call, files->survey().parameters);
  const auto late = std::ranges::find_if(withheld, is_declared);
  if (late != withheld.end()) {
    bad_input(
        "{}: the parameter '{}' is declared in a script whose name is computed, which is too late to set "
        "it. Move its DefineConstant into this script.",
        origin, *late);
  }
  files->finish();
  std::vector<std::string> notes = files->notes();
  if (!withheld.empty()) {
    notes.push_back(fmt::format(
        "The script does not declare these parameters, so they reach only the case's own expressions: {}.",
        fmt::join(withheld, ", ")));
  }
  return notes;
}

}  // namespace barywave
