#include "cad/stl/stl_reader.hpp"

#include "core/errors.hpp"

namespace barywave {

CadFile read_stl(const std::filesystem::path& path, const CadSettings&) {
  bad_input("{}: STL files cannot be read. Export the part as STEP.", path.string());
}

}  // namespace barywave
