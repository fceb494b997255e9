// The X2 attributes of a Gerber file that matter here: the file's function and polarity, nets and pads.
#pragma once

#include <string>
#include <string_view>

namespace barywave::gerber {

struct Attributes {
  std::string function;  ///< the first field of .FileFunction in lower case, such as "copper"
  std::string polarity;  ///< .FilePolarity in lower case
  std::string net;       ///< of the objects that follow; empty if they have none
  std::string pad;       ///< likewise, such as "J1.1"

  /// Applies a command TF, TA, TO or TD. Attributes do not change the image, so others are passed over.
  void apply(std::string_view command);
};

}  // namespace barywave::gerber
