// Parses the triangles of a binary or ASCII STL file, and finds how coarsely their coordinates were rounded.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/vectors.hpp"

namespace barywave {

/// A part has far fewer. These take about a gigabyte and a minute to read.
inline constexpr std::size_t most_stl_triangles = 2'000'000;
inline constexpr std::size_t most_stl_bytes = 500'000'000;

/// The triangles between `solid NAME` and `endsolid`. A binary file is one block without a name.
struct StlBlock {
  std::string name;
  std::vector<std::array<Vec3, 3>> triangles{};
};

struct StlFile {
  std::vector<StlBlock> blocks;
  double rounding = 0;  ///< the most by which writing the file can have changed a coordinate
};

/// The stored normals are ignored, since the order of the corners says the same. Throws an InputError that
/// starts with `file_name`.
StlFile parse_stl(std::string_view bytes, const std::string& file_name);

}  // namespace barywave
