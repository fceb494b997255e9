#include "cli/signals.hpp"

#include <atomic>
#include <csignal>

namespace barywave {
namespace {

std::atomic<bool> signalled = false;

}  // namespace

std::function<bool()> watch_signals() {
  struct sigaction action {};
  action.sa_handler = [](int) { signalled = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on a file's size is then an error like a full disk.
  return [] { return signalled.load(); };
}

}  // namespace barywave
