#pragma once

// The part of HTTP/1.1 (RFC 9112) that the panel speaks: one request on a connection, with a body
// of a known length.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "hal/support/result.hpp"

namespace slot51::sim {

struct HttpField {
  std::string name;
  std::string value;
};

/// What comes before a request's body.
struct HttpHead {
  std::string method;
  std::string path;  ///< Percent-decoded, and without the query.
  std::vector<HttpField> fields;
  uint64_t content_length = 0;  ///< The largest number stands for any that is larger still.
  size_t size = 0;              ///< In bytes, with the empty line at its end.

  /// Names are compared without regard to case.
  size_t count(std::string_view name) const;
  /// Of the first field of that name, or empty.
  std::string_view value(std::string_view name) const;
};

enum class HttpError { kUnfinished, kMalformed, kTargetTooLong };

/// Takes what has arrived so far, which may go on into the body.
Result<HttpHead, HttpError> parse_http_head(std::string_view received);

struct HttpResponse {
  int status;
  std::vector<HttpField> fields;
  std::string body;
};

/// The status line and the fields, to which it adds the body's length and "Connection: close".
std::string format_http_head(const HttpResponse& response);

bool equal_ignoring_case(std::string_view one, std::string_view other);

}  // namespace slot51::sim
