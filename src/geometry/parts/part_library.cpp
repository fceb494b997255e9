#include "geometry/parts/part_library.hpp"

#include <gmsh.h>

namespace barywave {

struct PartLibrary::Files {};

PartLibrary::PartLibrary(const LengthUnit&, int, KeyLocator) {}
PartLibrary::~PartLibrary() = default;

std::vector<PlacedSolid> PartLibrary::place(const CaseShape&, int, const Eigen::Isometry3d&) { return {}; }

std::vector<std::string> PartLibrary::listing() const { return {}; }
std::vector<std::string> PartLibrary::notes() const { return {}; }
std::vector<std::string> PartLibrary::warnings() const { return {}; }

}  // namespace barywave
