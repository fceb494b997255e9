// The entry point of the `barywave` program. It starts MPI, runs the subcommand, and turns exceptions into an
// error message and an exit status.
#include <fmt/format.h>
#include <thread>

#include "barywave/core/error.hpp"
#include "cli/commands.hpp"
#include "core/mpi.hpp"
#include "core/names.hpp"
#include "io/report/html_page.hpp"

namespace barywave {
namespace {

constexpr int bad_input_status = 2;
constexpr int failed_status = 3;

/// Most errors occur on all ranks alike. The others wait this long, so that the first can report it and end
/// them.
constexpr std::chrono::seconds wait_for_first_rank{2};

/// Parses the command line, which also carries out the command. Returns the exit status.
int dispatch(int argc, char** argv) {
  CLI::App program("Barywave: a time-domain Maxwell solver on the true shape.", "barywave");
  program.set_version_flag("--version", "barywave " BARYWAVE_VERSION);
  program.require_subcommand(1);
  add_run_commands(program);
  add_study_commands(program);
  add_modes_command(program);
  add_layout_command(program);
  add_line_command(program);
  add_new_command(program);
  add_schema_command(program);
  add_serve_command(program);
  program.footer(
      "Exit status: 0 done; 2 bad input; 3 the run failed; 4 converge missed its tolerance, or crosscheck "
      "disagreed.");
  try {
    program.parse(argc, argv);
    return 0;
  } catch (const CLI::RuntimeError& finished_with_status) {
    return finished_with_status.get_exit_code();
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() != 0 && argc > 1 && argv[1][0] != '-' && program.get_subcommands().empty()) {
      std::vector<std::string> names;
      for (const CLI::App* command : program.get_subcommands({})) names.push_back(command->get_name());
      throw InputError(fmt::format("'{}' is not a command. {}", argv[1], suggestion(argv[1], names)));
    }
    return program.exit(error) == 0 ? 0 : bad_input_status;
  }
}

/// Prints the error, ends the other ranks, and returns `status`.
int fail(const MpiSession& ranks, const char* message, int status) {
  if (own_rank() == 0) {
    std::fprintf(stderr, "error: %s\n", message);
  } else {
    std::this_thread::sleep_for(wait_for_first_rank);
    std::fprintf(stderr, "error: %s (on rank %d)\n", message, own_rank());
  }
  ranks.abort(status);
  return status;
}

}  // namespace
}  // namespace barywave

int main(int argc, char** argv) {
  using namespace barywave;
  const MpiSession ranks;
  if (own_rank() > 0) {  // Only the first rank prints results.
    const std::FILE* discarded = std::freopen("/dev/null", "w", stdout);
    if (discarded == nullptr) return failed_status;
  }
  try {
    return dispatch(argc, argv);
  } catch (const InputError& error) {
    return fail(ranks, printable(error.what()).c_str(), bad_input_status);
  } catch (const std::bad_alloc&) {
    return fail(ranks, "out of memory. Use fewer cells; 'barywave check' shows what a case needs.",
                failed_status);
  } catch (const std::exception& error) {
    return fail(ranks, printable(error.what()).c_str(), failed_status);
  }
}
