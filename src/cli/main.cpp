#include <fmt/format.h>
#include <thread>

#include "barywave/core/error.hpp"
#include "cli/commands.hpp"
#include "core/mpi.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

constexpr int bad_input_status = 2, failed_status = 3;

int dispatch(int argc, char** argv) {
  CLI::App program("Barywave: a time-domain Maxwell solver on the true shape.", "barywave");
  program.set_version_flag("--version", "barywave " BARYWAVE_VERSION);
  program.require_subcommand(1);
  add_run_commands(program);
  add_study_commands(program);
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
  } catch (const CLI::RuntimeError& verdict) {
    return verdict.get_exit_code();
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() != 0 && argc > 1 && argv[1][0] != '-' && program.get_subcommands().empty()) {
      std::vector<std::string> names;
      for (const CLI::App* command : program.get_subcommands({})) names.push_back(command->get_name());
      throw InputError(fmt::format("'{}' is not a command. {}", argv[1], suggestion(argv[1], names)));
    }
    return program.exit(error) == 0 ? 0 : bad_input_status;
  }
}

/// Most errors strike all ranks alike, so the first is given a moment to speak for them.
int fail(const MpiSession& ranks, const char* message, int status) {
  if (own_rank() > 0) std::this_thread::sleep_for(std::chrono::seconds(2));
  std::fprintf(stderr, own_rank() > 0 ? "error: %s (on rank %d)\n" : "error: %s\n", message, own_rank());
  ranks.abort(status);
  return status;
}

}  // namespace
}  // namespace barywave

int main(int argc, char** argv) {
  using namespace barywave;
  const MpiSession ranks;
  if (own_rank() > 0 && std::freopen("/dev/null", "w", stdout) == nullptr) return failed_status;
  try {
    return dispatch(argc, argv);
  } catch (const InputError& error) {
    return fail(ranks, one_line(error.what()).c_str(), bad_input_status);
  } catch (const std::bad_alloc&) {
    return fail(ranks, "out of memory. Use fewer cells; 'barywave check' shows what a case needs.",
                failed_status);
  } catch (const std::exception& error) {
    return fail(ranks, one_line(error.what()).c_str(), failed_status);
  }
}
