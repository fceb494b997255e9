#include "workbench/server.hpp"

#include <httplib.h>

#include <random>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "io/formats.hpp"
#include "workbench/page.hpp"
#include "workbench/project_folder.hpp"

namespace barywave {
namespace {

/// A request may hold two copies of a case (its new and its previous text) and a few short keys.
constexpr std::size_t largest_request_bytes = 2 * max_case_file_bytes + 4096;

constexpr std::chrono::milliseconds interruption_poll_interval(50);

/// A secret of 128 random bits, with which the path of every request must start.
std::string new_token() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
}

/// Compares in constant time, so that the time taken does not reveal how much of the secret was right.
bool starts_with_secret(const std::string& text, const std::string& secret) {
  int difference = text.size() < secret.size() ? 1 : 0;
  for (std::size_t k = 0; k < std::min(text.size(), secret.size()); ++k) difference |= text[k] ^ secret[k];
  return difference == 0;
}

/// The token in `base` keeps out other users and web pages. The check of Host defeats DNS rebinding, and that
/// of Origin keeps out the scripts of other pages.
bool is_authorised(const httplib::Request& request, int port, const std::string& base) {
  const std::string host = request.get_header_value("Host");
  const bool is_loopback =
      host == fmt::format("127.0.0.1:{}", port) || host == fmt::format("localhost:{}", port);
  const bool is_same_origin =
      !request.has_header("Origin") || request.get_header_value("Origin") == "http://" + host;
  return is_loopback && is_same_origin && starts_with_secret(request.path, base);
}

/// Sets the body of a response. The library compresses some content types, which only wastes time on
/// loopback, so the types are chosen to avoid that.
void send(httplib::Response& response, std::string_view bytes, const std::string& type) {
  response.set_content(bytes.data(), bytes.size(), type + "; charset=utf-8");
}

/// Sends what `answer()` returns, or status 400 with the message of what it throws.
template <class Answer>
void reply(httplib::Response& response, const Answer& answer) {
  try {
    send(response, answer(), "application/octet-stream");
  } catch (const std::exception& error) {
    response.status = 400;
    send(response, error.what(), "text/plain");
  }
}

void add_page_file(httplib::Server& server, const std::string& path, std::string_view bytes,
                   const char* type) {
  server.Get(path, [bytes, type](const httplib::Request&, httplib::Response& response) {
    send(response, bytes, type);
  });
}

/// Binds to a port of the loopback interface, or to any free one for zero. Returns the port, or -1 on
/// failure.
int bind_to_loopback(httplib::Server& server, int port) {
  if (port == 0) return server.bind_to_any_port("127.0.0.1");
  const bool bound = server.bind_to_port("127.0.0.1", port);
  return bound ? port : -1;
}

void add_routes(httplib::Server& server, const std::string& base, ProjectFolder& project) {
  add_page_file(server, base, page_html(), "text/html");
  add_page_file(server, base + "app.js", page_script(), "application/javascript");
  add_page_file(server, base + "app.css", page_style(), "text/css");
  server.Post(base + "api/(\\w+)", [&](const httplib::Request& request, httplib::Response& response) {
    reply(response, [&] { return project.answer(request.matches[1], nlohmann::json::parse(request.body)); });
  });
  // Users' files are only ever downloaded, never shown as part of the page.
  server.Get(base + "file", [&](const httplib::Request& request, httplib::Response& response) {
    response.set_header("Content-Disposition", "attachment");
    reply(response, [&] {
      return read_bytes(project.resolve_path(request.get_param_value("path")),
                        std::numeric_limits<std::size_t>::max());
    });
  });
}

}  // namespace

void serve(const ServeOptions& options) {
  if (page_script().empty())
    run_failed("this program was built without its web page. Build it with ./dev build, which needs npm.");
  if (!std::filesystem::is_directory(options.folder))
    bad_input("{}: no such folder. Make it first.", options.folder.string());
  ProjectFolder project(options.folder, options.interrupted);
  const std::string base = "/" + new_token() + "/";
  httplib::Server server;
  server.set_socket_options([](int) {});  // The library's default would let another program share the port.
  const int port = bind_to_loopback(server, options.port);
  if (port < 0)
    run_failed("cannot listen on port {}. Choose another with --port, or leave that out.", options.port);
  server.set_payload_max_length(largest_request_bytes).set_keep_alive_timeout(1);
  server.set_default_headers({{"Content-Security-Policy",
                               "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: "
                               "blob:; frame-ancestors 'none'"},
                              {"X-Content-Type-Options", "nosniff"},
                              {"Referrer-Policy", "same-origin"},
                              {"Cache-Control", "no-store"}});
  server.set_pre_routing_handler([&](const httplib::Request& request, httplib::Response& response) {
    if (is_authorised(request, port, base)) return httplib::Server::HandlerResponse::Unhandled;
    response.status = 403;
    send(response, "Use the whole address that barywave serve printed.\n", "text/plain");
    return httplib::Server::HandlerResponse::Handled;
  });
  add_routes(server, base, project);
  std::thread listener([&] { server.listen_after_bind(); });
  options.on_ready(fmt::format("http://127.0.0.1:{}{}", port, base));
  while (!server.is_running() || !options.interrupted())
    std::this_thread::sleep_for(interruption_poll_interval);
  server.stop();
  listener.join();
}

}  // namespace barywave
