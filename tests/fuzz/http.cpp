// The head of a request to the panel.

#include "host-sim/panel/http_message.hpp"
#include "tests/fuzz/session.hpp"

namespace slot51::testing::fuzz {
namespace {

/// Each step adds to what has been received, as a segment would.
class HttpSession final : public Session {
 public:
  explicit HttpSession(uint8_t /*point*/) {
    on("line", [this](ByteReader& in) { receive(rest_of(in) + text("\r\n")); });
    on("bytes", [this](ByteReader& in) { receive(rest_of(in)); });

    example([this] {
      for (const char* line : {"PUT /api/parameters/22%2E02?x#y HTTP/1.1", "Host:\tlocalhost ",
                               "content-length: 12", ""}) {
        perform("line", text(line));
      }
      perform("bytes", text(R"({"value": 5})"));
    });
    example([this] { perform("bytes", text("GET / HTTP/1.0\r\nOrigin:\r\n\r\n")); });
  }

 private:
  void receive(const Octets& more) {
    received_ = std::move(received_) + more;
    const std::vector<char> exact(received_.begin(), received_.end());
    const std::string_view all(exact.data(), exact.size());
    const auto head = sim::parse_http_head(all);
    std::string outcome;
    if (head) {
      require(head->size <= all.size() && head->size == all.find("\r\n\r\n") + 4,
              "a head ends at the first empty line");
      outcome = head->method + " " + head->path + " " + std::to_string(head->content_length);
    } else if (head.error() != sim::HttpError::kUnfinished) {
      outcome = "refused";
    }
    require(outcome_.empty() || outcome == outcome_, "later bytes do not change the outcome");
    outcome_ = outcome;
  }

  Octets received_;
  std::string outcome_;
};

}  // namespace

const Target kHttp{"http", 1, start<HttpSession>};

}  // namespace slot51::testing::fuzz
