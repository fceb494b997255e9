// The command `barywave serve`, which starts the local web server of the workbench.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/signals.hpp"
#include "workbench/server.hpp"

namespace barywave {

void add_serve_command(CLI::App& program) {
  const auto options = std::make_shared<ServeOptions>(ServeOptions{".", 0, {}, {}});
  CLI::App* command =
      program.add_subcommand("serve", "Open the workbench: edit, see, run and plot in a browser");
  command->add_option("FOLDER", options->folder, "The folder of the cases (default: this one)")
      ->type_name("");
  command->add_option("--port", options->port, "The port on 127.0.0.1 (default: any that is free)")
      ->check(CLI::Range(0, 65535).description(""))
      ->type_name("N");
  command->callback([options] {
    options->interrupted = watch_signals();
    options->on_ready = [](const std::string& address) {
      fmt::print("{}\n", address);
      std::fflush(stdout);
      fmt::print(stderr, "Open that address in a browser. Ctrl-C ends the workbench.\n");
    };
    serve(*options);
  });
}

}  // namespace barywave
