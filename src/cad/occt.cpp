#include "cad/occt.hpp"

#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <TopExp_Explorer.hxx>
#include <iostream>
#include <sstream>

#include "core/errors.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

/// Some of OpenCASCADE's readers bypass its messenger, and write to the standard output.
class MutedOutput {
 public:
  MutedOutput() : original_(std::cout.rdbuf(&discarded_)) {}
  MutedOutput(const MutedOutput&) = delete;
  MutedOutput& operator=(const MutedOutput&) = delete;
  ~MutedOutput() { std::cout.rdbuf(original_); }

 private:
  std::stringbuf discarded_;
  std::streambuf* original_;
};

}  // namespace

std::vector<TopoDS_Shape> subshapes(const TopoDS_Shape& shape, TopAbs_ShapeEnum type,
                                    TopAbs_ShapeEnum outside) {
  std::vector<TopoDS_Shape> found;
  for (TopExp_Explorer explorer(shape, type, outside); explorer.More(); explorer.Next())
    found.push_back(explorer.Current());
  return found;
}

void attempt_occt(const std::string& what, const std::string& cure, const std::function<void()>& calls) {
  Message::DefaultMessenger()->ChangePrinters().Clear();
  const MutedOutput muted;
  try {
    calls();
  } catch (const Standard_Failure& failure) {
    const std::string message = one_line(trimmed(failure.GetMessageString()));
    bad_input("{} (OpenCASCADE: {}). {}", what, message.empty() ? failure.DynamicType()->Name() : message,
              cure);
  }
}

}  // namespace barywave
