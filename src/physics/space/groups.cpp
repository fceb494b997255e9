#include "physics/space/groups.hpp"

#include "core/errors.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

/// `kind` is "region" or "surface", and `others` are the groups of the other kind.
template <class Id, class Other>
const Group<Id>& find_group_or_refuse(const std::vector<Group<Id>>& groups,
                                      const std::vector<Group<Other>>& others, const std::string& kind,
                                      const GroupName& name, const std::string& where) {
  if (const Group<Id>* group = look_up(groups, name)) return *group;
  std::vector<std::string> known;
  known.reserve(groups.size());
  for (const Group<Id>& group : groups) known.push_back(group.label());
  const std::string other_kind = kind == "region" ? "a surface, as a flat or metal shape is" : "a region";
  const std::string hint =
      look_up(others, name) != nullptr ? fmt::format(" That name is {}.", other_kind) : "";
  bad_input("{}: the model has no {} '{}'.{} {}", where, kind, name, hint, suggestion(name, known));
}

}  // namespace

const Group<Cell>& find_region(const Mesh& mesh, const GroupName& name, const std::string& where) {
  return find_group_or_refuse(mesh.regions, mesh.surfaces, "region", name, where);
}

const Group<Face>& find_surface(const Mesh& mesh, const GroupName& name, const std::string& where) {
  const Group<Face>& group = find_group_or_refuse(mesh.surfaces, mesh.regions, "surface", name, where);
  if (std::ranges::count(group.members, Face::none) > 0) {
    bad_input(
        "{}: part of the surface '{}' is not made of faces of the cells. Fragment it with the volumes "
        "(BooleanFragments), or embed it in one.",
        where, name);
  }
  return group;
}

}  // namespace barywave
