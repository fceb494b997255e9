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

std::string new_token() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
}

/// In a time that does not tell how much of it was right.
bool starts_with_secret(const std::string& text, const std::string& secret) {
  int difference = text.size() < secret.size() ? 1 : 0;
  for (std::size_t k = 0; k < std::min(text.size(), secret.size()); ++k) difference |= text[k] ^ secret[k];
  return difference == 0;
}

/// The token keeps out other users and pages; the Host, a name that was bound to loopback; the Origin,
/// another page's scripts.
bool is_admitted(const httplib::Request& request, int port, const std::string& base) {
  const std::string host = request.get_header_value("Host");
  return (host == fmt::format("127.0.0.1:{}", port) || host == fmt::format("localhost:{}", port)) &&
         (!request.has_header("Origin") || request.get_header_value("Origin") == "http://" + host) &&
         starts_with_secret(request.path, base);
}

/// The library would compress by type, which on loopback only takes time.
void send(httplib::Response& response, std::string_view bytes, const std::string& type) {
  response.set_content(bytes.data(), bytes.size(), type + "; charset=utf-8");
}

template <class Answer>
void reply(httplib::Response& response, const Answer& answer) {
  try {
    send(response, answer(), "application/octet-stream");
  } catch (const std::exception& error) {
    response.status = 400;
    send(response, error.what(), "text/plain");
  }
}

void add_routes(httplib::Server& server, const std::string& base, ProjectFolder& desk) {
  for (const auto& [name, bytes, type] : {std::tuple{"", page_html(), "text/html"},
                                          {"app.js", page_script(), "application/javascript"},
                                          {"app.css", page_style(), "text/css"}})
    server.Get(base + name,
               [bytes = bytes, type = type](const httplib::Request&, httplib::Response& response) {
                 send(response, bytes, type);
               });
  server.Post(base + "api/(\\w+)", [&](const httplib::Request& request, httplib::Response& response) {
    reply(response, [&] { return desk.answer(request.matches[1], nlohmann::json::parse(request.body)); });
  });
  // Users' files are only ever downloaded, never shown as part of the page.
  server.Get(base + "file", [&](const httplib::Request& request, httplib::Response& response) {
    response.set_header("Content-Disposition", "attachment");
    reply(response, [&] {
      return read_bytes(desk.inside(request.get_param_value("path")),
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
  ProjectFolder desk(options.folder, options.interrupted);
  const std::string base = "/" + new_token() + "/";
  httplib::Server server;
  server.set_socket_options([](int) {});  // The library's default would let another program share the port.
  const int port = options.port == 0                                ? server.bind_to_any_port("127.0.0.1")
                   : server.bind_to_port("127.0.0.1", options.port) ? options.port
                                                                    : -1;
  if (port < 0)
    run_failed("cannot listen on port {}. Choose another with --port, or leave that out.", options.port);
  server.set_payload_max_length(2 * longest_case + 4096).set_keep_alive_timeout(1);
  server.set_default_headers({{"Content-Security-Policy",
                               "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: "
                               "blob:; frame-ancestors 'none'"},
                              {"X-Content-Type-Options", "nosniff"},
                              {"Referrer-Policy", "same-origin"},
                              {"Cache-Control", "no-store"}});
  server.set_pre_routing_handler([&](const httplib::Request& request, httplib::Response& response) {
    if (is_admitted(request, port, base)) return httplib::Server::HandlerResponse::Unhandled;
    response.status = 403;
    send(response, "Use the whole address that barywave serve printed.\n", "text/plain");
    return httplib::Server::HandlerResponse::Handled;
  });
  add_routes(server, base, desk);
  std::thread listener([&] { server.listen_after_bind(); });
  options.on_ready(fmt::format("http://127.0.0.1:{}{}", port, base));
  while (!server.is_running() || !options.interrupted())
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  server.stop();
  listener.join();
}

}  // namespace barywave
