#include "core/box_index.hpp"

#include <boost/geometry/algorithms/intersects.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>

namespace barywave {
namespace {

using IndexPoint = boost::geometry::model::point<double, 3, boost::geometry::cs::cartesian>;
using IndexBox = boost::geometry::model::box<IndexPoint>;
using IndexEntry = std::pair<IndexBox, int>;

IndexBox index_box(const Box& box, double padding) {
  const Vec3 low = box.min().array() - padding;
  const Vec3 high = box.max().array() + padding;
  return {{low.x(), low.y(), low.z()}, {high.x(), high.y(), high.z()}};
}

}  // namespace

struct BoxIndex::Tree : boost::geometry::index::rtree<IndexEntry, boost::geometry::index::quadratic<16>> {
  using rtree::rtree;
};

BoxIndex::BoxIndex(const std::vector<Box>& boxes) {
  std::vector<IndexEntry> entries;
  entries.reserve(boxes.size());
  for (const Box& box : boxes) entries.emplace_back(index_box(box, 0), static_cast<int>(entries.size()));
  tree_ = std::make_shared<const Tree>(entries.begin(), entries.end());
}

std::vector<int> BoxIndex::near(const Box& box, double distance) const {
  std::vector<IndexEntry> entries;
  tree_->query(boost::geometry::index::intersects(index_box(box, distance)), std::back_inserter(entries));
  std::vector<int> indices;
  indices.reserve(entries.size());
  for (const IndexEntry& entry : entries) indices.push_back(entry.second);

  return indices;
}

}  // namespace barywave
