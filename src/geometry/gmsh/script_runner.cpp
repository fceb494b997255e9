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
#include "model/key_location.hpp"

namespace barywave {
namespace {

namespace fs = std::filesystem;

/// Gmsh's libraries look into these folders of their own accord, so a look there is no fault of the script.
bool is_system_path(const fs::path& path) {
  constexpr std::array folders = {"/etc/", "/proc/", "/sys/", "/dev/", "/usr/lib", "/usr/share/"};
  return path == "/" ||
         std::ranges::any_of(folders, [&](const char* folder) { return path.native().starts_with(folder); });
}

/// The files as a running script sees them.
class ScriptFiles {
 public:
  ScriptFiles(const fs::path& script, ScriptPermissions leave, fs::path scratch)
      : leave_(std::move(leave)), scratch_(std::move(scratch)) {
    survey_.add(script, leave_);
    script_ = fs::canonical(script);
  }

  fs::path redirect(const fs::path& asked, FileUse use) {
    const fs::path file = file_named(fs::absolute(asked));
    std::error_code error;
    const fs::path canonical = fs::weakly_canonical(file, error);
    // Gmsh runs NAME.opt, if it finds one, after it has merged NAME.
    if (use == FileUse::look_up && options_files_.contains(asked)) return {};
    if (use == FileUse::read) options_files_.insert(asked.string() + ".opt");
    if (error || lies_within(file, scratch_)) return asked;
    if (use == FileUse::overwrite || use == FileUse::update) return for_writing(file, canonical, use);
    if (const auto copy = written_.find(canonical); copy != written_.end())
      return use == FileUse::read ? for_reading(copy->second, canonical) : copy->second;
    if (!running_) return file;
    // Gmsh makes a script's paths absolute. OpenCASCADE looks for its own files in the working directory.
    const bool is_for_library = asked.is_relative() || is_system_path(canonical);
    if (!is_permitted(file) && is_for_library) return use == FileUse::read ? file : fs::path();
    leave_.check(file);
    if (use == FileUse::look_up || !fs::exists(file, error)) return file;
    if (lower_case(file.extension().string()) == ".geo") survey_.add(file, leave_);
    return for_reading(file, canonical);
  }

  /// From here on it is the mesher that reads files, and Landlock alone judges it.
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
    return leave_.folder.empty() || lies_within(file, leave_.folder);
  }

  /// The file goes to the scratch folder, where the script can read it back.
  fs::path for_writing(const fs::path& file, const fs::path& canonical, FileUse use) {
    if (leave_.commands) return file;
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

  ScriptPermissions leave_;
  fs::path scratch_;
  fs::path script_;
  ScriptSurvey survey_;
  std::set<fs::path> options_files_;
  std::map<fs::path, fs::path> written_;  ///< the copies in the scratch folder, by their canonical paths
  bool running_ = true;
};

/// Gmsh's strings have no escapes, but may stand in either kind of quotes.
std::string gmsh_string(const std::string& text) {
  std::string pieces;
  for (const char letter : text) pieces += letter == '"' ? R"(", '"', ")" : std::string(1, letter);
  return fmt::format("StrCat(\"{}\")", pieces);
}

/// DefineConstant leaves a variable alone that is already set. Include, unlike Merge, runs no NAME.opt.
std::string including_script(const Case& description, const std::vector<std::string>& withheld) {
  std::string script;
  for (const auto& [name, value] : description.parameters) {
    if (std::ranges::count(withheld, name) == 0) script += fmt::format("{} = {:.17g};\n", name, value);
  }
  return script + fmt::format("Include {};\n", gmsh_string(fs::absolute(description.mesh.file).string()));
}

/// An `Exit` that was not adapted would otherwise pass for a crash, and run the parent's exit handlers.
void report_exit(const std::string& origin) {
  static const pid_t process = getpid();
  static const std::exception_ptr error = std::make_exception_ptr(
      InputError(origin + ": the script ends Gmsh with Exit before the mesh can be read. Remove the Exit."));
  std::atexit([] {
    if (getpid() == process) send_error_to_parent(error);
    _exit(0);
  });
}

void confine_script(const std::string& origin, const ScriptPermissions& leave, const fs::path& scratch,
                    const std::shared_ptr<ScriptFiles>& files) {
  const FileRedirection redirection = [files](const fs::path& asked, FileUse use) {
    return files->redirect(asked, use);
  };
  if (leave.commands) {
    // Programs would inherit the redirection, and could open no file once this process has ended.
    if (!files->survey().calls_shell) redirect_files(redirection);
    return;
  }
  const std::string refusal =
      origin +
      ": the script tries to start a program. Remove the command; or, if you trust this script, add "
      "--allow-commands.";
  if (!enter_sandbox({scratch, leave.folder, refusal, redirection}))
    bad_input(
        "{}: a script can run programs, and this system cannot confine it: that needs Linux 5.13 or later, "
        "with Landlock and seccomp enabled. Use a mesh file; or, if you trust this script, add "
        "--allow-commands.",
        origin);
}

}  // namespace

void check_parameters(const Case& description, const std::vector<std::string>& declared) {
  for (const auto& entry : description.parameters) {
    if (index_of(declared, entry.first) < count_of(declared)) continue;
    if (std::ranges::count(description.mesh.optional_parameters, entry.first) > 0) continue;
    bad_input("{}: {} has no parameter '{}' (one that DefineConstant declares). {}",
              key_location(description, "parameters." + entry.first),
              description.mesh.file.filename().string(), entry.first, suggestion(entry.first, declared));
  }
}

std::vector<std::string> run_user_script(const Case& description, const ScriptPermissions& leave,
                                         const fs::path& scratch) {
  const std::string origin = description.mesh.file.string();
  const auto files = std::make_shared<ScriptFiles>(description.mesh.file, leave, scratch);
  const auto is_declared = [&](const std::string& name) {
    return std::ranges::count(files->survey().parameters, name) > 0;
  };
  // These serve the case's own expressions. The script does not get them, since it may use their names
  // itself.
  std::vector<std::string> withheld = description.mesh.optional_parameters;
  std::erase_if(withheld, is_declared);
  report_exit(origin);
  confine_script(origin, leave, scratch, files);
  // A script whose name is worked out adds its parameters only as it runs.
  try {
    GmshSession::attempt(origin + ": Gmsh cannot run this script", "Correct the script or its parameters.",
                         [&] { GmshSession::run_script(including_script(description, withheld), scratch); });
  } catch (const InputError&) {
    check_parameters(description, files->survey().parameters);
    throw;
  }
  check_parameters(description, files->survey().parameters);
  if (const auto late = std::ranges::find_if(withheld, is_declared); late != withheld.end()) {
    bad_input(
        "{}: the parameter '{}' is declared in a script whose name is worked out, which is too late to set "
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
