// Executes the commands of a Gerber file, following Ucamco's Gerber Layer Format Specification, including its
// chapter on deprecated forms.
#pragma once

#include <string_view>

#include "layout/gerber/attributes.hpp"
#include "layout/gerber/image.hpp"

namespace barywave::gerber {

struct Plot {
  Image image;
  Attributes attributes;
};

/// `keeps_lines` fills `Image::lines`. Throws an InputError with `origin` and the line.
Plot interpret(std::string_view text, const std::string& origin, bool keeps_lines);

}  // namespace barywave::gerber
