#include "layout/gerber/gerber_job.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <map>

#include "core/errors.hpp"
#include "core/names.hpp"
#include "layout/gerber/fields.hpp"

namespace barywave {
namespace gerber {
namespace {

using JobValue = nlohmann::json;

constexpr std::size_t most_job_entries = 1000;

const JobValue& job_member(const JobValue& object, const char* key) {
  static const JobValue absent;
  const auto found = object.find(key);
  return found == object.end() ? absent : *found;
}

const JobValue& job_list(const JobValue& object, const char* key) {
  const JobValue& list = job_member(object, key);
  if (!list.is_null() && !list.is_array()) bad_input("\"{}\" must be a list.", key);
  if (list.size() > most_job_entries) bad_input("\"{}\" has more than {} entries.", key, most_job_entries);
  return list;
}

std::string job_text(const JobValue& object, const char* key) {
  const JobValue& value = job_member(object, key);
  if (value.is_null()) return "";
  if (!value.is_string()) bad_input("\"{}\" must be a text.", key);
  return one_line(value.get_ref<const std::string&>());
}

/// KiCad writes some numbers as texts.
std::optional<double> job_number(const JobValue& object, const char* key, double least, double most) {
  const JobValue& value = job_member(object, key);
  if (value.is_null()) return std::nullopt;
  std::optional<double> number;
  if (value.is_number()) number = value.get<double>();
  if (value.is_string()) number = decimal_if_valid(trimmed(value.get_ref<const std::string&>()));
  if (!number || *number < least || *number > most)
    bad_input("\"{}\" must be a number from {} to {}.", key, least, most);
  return number;
}

class JobReader {
 public:
  explicit JobReader(const std::filesystem::path& file) : folder_(file.parent_path()) {}

  GerberJob read(const JobValue& root) {
    for (const JobValue& entry : job_list(root, "FilesAttributes")) read_file_entry(entry);
    if (copper_files_.empty()) bad_input("\"FilesAttributes\" names no copper layer.");
    for (const JobValue& entry : job_list(root, "MaterialStackup")) read_material(entry);
    if (job_.stack_up.empty()) list_layers_of_files();
    if (metals_ != static_cast<int>(copper_files_.size()))
      bad_input("the stack-up has {} copper layers, but \"FilesAttributes\" names {}.", metals_,
                copper_files_.size());
    if (job_.drills.empty())
      job_.notes.emplace_back("The job file names no drill files. The board has only the holes of `drills`.");
    return std::move(job_);
  }

 private:
  std::filesystem::path path_of(const JobValue& entry) const {
    std::string text = job_text(entry, "Path");
    std::ranges::replace(text, '\\', '/');
    const std::filesystem::path path = std::filesystem::path(text).lexically_normal();
    if (path.empty() || path.is_absolute() || *path.begin() == "..")
      bad_input("the \"Path\" {} must name a file in the job file's folder, or below it.", excerpt(text));
    return folder_ / path;
  }

  void read_file_entry(const JobValue& entry) {
    const std::string function = lower_case(job_text(entry, "FileFunction"));
    std::vector<std::string_view> fields = split(function, ',');
    fields.resize(2);
    if (fields[0] == "copper") {
      if (!fields[1].starts_with('l'))
        bad_input("the \"FileFunction\" {} has no layer number.", excerpt(function));
      const int number = code_number(fields[1].substr(1));
      if (lower_case(job_text(entry, "FilePolarity")) == "negative")
        bad_input(
            "the copper layer L{} is negative, which is not supported. Export it with positive polarity.",
            number);
      if (!copper_files_.emplace(number, path_of(entry)).second)
        bad_input("two files are given for the copper layer L{}.", number);
    } else if (fields[0] == "soldermask") {
      (fields[1] == "top" ? top_mask_ : bottom_mask_) = path_of(entry);
    } else if (fields[0] == "profile") {
      job_.outline = path_of(entry);
    } else if (fields[0] == "plated" || fields[0] == "nonplated") {
      job_.drills.push_back({.file = path_of(entry), .plated = fields[0] == "plated"});
    } else if (fields[0] == "mixedplating") {
      job_.drills.push_back({.file = path_of(entry)});
    }
  }

  StackLayer& add_layer(const std::string& name, LayerType type) {
    std::string unique = name;
    const auto is_taken = [&] {
      return std::ranges::find(job_.stack_up, unique, &StackLayer::name) != job_.stack_up.end();
    };
    int& copies = copies_of_name_[name];
    while (is_taken()) unique = fmt::format("{} {}", name, ++copies + 1);
    return job_.stack_up.emplace_back(StackLayer{.name = unique, .type = type});
  }

  StackLayer& add_metal(const std::string& name) {
    const auto file = copper_files_.find(++metals_);
    if (file == copper_files_.end())
      bad_input("\"FilesAttributes\" names no file for the copper layer L{}. Export all copper layers.",
                metals_);
    StackLayer& layer = add_layer(name.empty() ? fmt::format("L{}", metals_) : name, LayerType::metal);
    layer.file = file->second;
    return layer;
  }

  StackLayer& add_dielectric(const std::string& name) {
    return add_layer(name.empty() ? fmt::format("Dielectric {}", metals_) : name, LayerType::dielectric);
  }

  StackLayer& add_mask(const std::string& name) {
    const bool is_top = metals_ == 0;
    const std::string usual_name = is_top ? "Top Solder Mask" : "Bottom Solder Mask";
    StackLayer& layer = add_layer(name.empty() ? usual_name : name, LayerType::coating);
    layer.file = is_top ? top_mask_ : bottom_mask_;
    if (layer.file.empty())
      job_.notes.push_back(fmt::format("The job names no file for {}, so it has no openings.", layer.name));
    return layer;
  }

  void read_material(const JobValue& entry) {
    const std::string type = lower_case(job_text(entry, "Type"));
    const std::string name = job_text(entry, "Name");
    if (type == "legend" || type == "solderpaste") return;
    if (type == "finish") {
      job_.notes.emplace_back("The surface finish in the job's stack-up is not modelled.");
      return;
    }
    StackLayer* layer = nullptr;
    if (type == "copper") layer = &add_metal(name);
    if (type == "dielectric") layer = &add_dielectric(name);
    if (type == "soldermask") layer = &add_mask(name);
    if (layer == nullptr)
      bad_input("a layer of type {} in \"MaterialStackup\" is not supported.",
                excerpt(job_text(entry, "Type")));
    constexpr double thickest = 1000;
    if (const auto thickness = job_number(entry, "Thickness", 0, thickest))
      layer->thickness = *thickness * millimetre;
    if (!job_member(entry, "Conductivity").is_null())
      job_.notes.push_back(fmt::format(
          "The job's \"Conductivity\" of {} is not used. Give `sigma` for that layer.", layer->name));
    if (type == "copper") return;
    // The same ranges as for the keys of a case.
    layer->eps_r = job_number(entry, "DielectricConstant", 1, 1e5);
    layer->loss_tangent = job_number(entry, "LossTangent", 0, 0.3);
  }

  void list_layers_of_files() {
    job_.notes.emplace_back(
        "The job file has no stack-up, so [[layers]] must give the thicknesses and materials.");
    if (!top_mask_.empty()) add_mask("");
    for (std::size_t k = 0; k < copper_files_.size(); ++k) {
      if (k > 0) add_dielectric("");
      add_metal("");
    }
    if (!bottom_mask_.empty()) add_mask("");
  }

  std::filesystem::path folder_;
  std::map<int, std::filesystem::path> copper_files_;  ///< by the layer's number, from 1 at the top
  std::filesystem::path top_mask_;
  std::filesystem::path bottom_mask_;
  std::map<std::string, int> copies_of_name_;
  int metals_ = 0;  ///< in the stack-up so far
  GerberJob job_;
};

JobValue parsed_job(std::string_view text, const std::string& origin) {
  constexpr std::size_t most_bytes = 4 << 20;
  if (text.size() > most_bytes) bad_input("{}: a job file may have at most {} MB.", origin, most_bytes >> 20);
  if (trimmed(text).starts_with("G04") || trimmed(text).starts_with('%'))
    bad_input(
        "{}: this job file is in an early draft format, which names no layers. Give each layer's Gerber file "
        "in "
        "[[layers]] instead.",
        origin);
  try {
    return JobValue::parse(text);
  } catch (const JobValue::parse_error& error) {
    const auto line = 1 + std::ranges::count(text.substr(0, error.byte), '\n');
    bad_input("{}, line {}: the job file is not valid JSON. It is damaged or cut off.", origin, line);
  } catch (const JobValue::out_of_range&) {
    bad_input("{}: the job file has a number that is too large.", origin);
  }
}

}  // namespace
}  // namespace gerber

GerberJob parse_gerber_job(std::string_view text, const std::filesystem::path& file) {
  const gerber::JobValue root = gerber::parsed_job(text, file.string());
  try {
    return gerber::JobReader(file).read(root);
  } catch (const InputError& error) {
    bad_input("{}: {}", file.string(), error.what());
  }
}

}  // namespace barywave
