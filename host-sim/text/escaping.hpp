#pragma once

// Makes text from outside safe to put in a message, a shell command or a URL.

#include <string>
#include <string_view>

namespace slot51::sim {

/// For showing a user's own text back: cut short, and with no control characters.
std::string printable(std::string_view text);
/// The same in quotes.
std::string quote(std::string_view text);
/// For text from a device: all but printable ASCII becomes '?'.
std::string ascii_only(std::string_view text);
/// For a command that the user may paste: in quotes if a shell would not take it as it is.
std::string shell_word(std::string_view text);
/// For one segment of a URL's path.
std::string percent_encoded(std::string_view text);

}  // namespace slot51::sim
