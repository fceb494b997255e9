// Tests of parsing and formatting values with units, and of the hints for misspelt names.
#include "core/units.hpp"

#include "core/names.hpp"
#include "support/cases.hpp"

namespace barywave::test {

using testing::HasSubstr;

TEST(Units, ReadsQuantitiesAsPeopleWriteThem) {
  EXPECT_DOUBLE_EQ(parse_quantity("4 GHz", Quantity::frequency), 4e9);
  EXPECT_DOUBLE_EQ(parse_quantity(" 2.5e2mhz", Quantity::frequency), 2.5e8);
  EXPECT_DOUBLE_EQ(parse_quantity("150 ps", Quantity::time), 150e-12);
  EXPECT_DOUBLE_EQ(parse_quantity("35 \u00b5m", Quantity::length), 35e-6);
  EXPECT_DOUBLE_EQ(parse_quantity("1.5 k\u03a9", Quantity::resistance), 1500);
  EXPECT_DOUBLE_EQ(metres_per("mil"), 25.4e-6);
}

TEST(Units, RejectsAmbiguousOrInvalidValues) {
  const auto error_message = [](const char* text, Quantity quantity) {
    return input_error_of([&] { parse_quantity(text, quantity); });
  };
  EXPECT_THAT(error_message("900 mHz", Quantity::frequency), HasSubstr("MHz"));
  EXPECT_THAT(error_message("2,5 GHz", Quantity::frequency), HasSubstr("comma"));
  EXPECT_THAT(error_message("4 ns", Quantity::frequency), HasSubstr("GHz"));
  EXPECT_THAT(error_message("1 MOHM", Quantity::resistance), HasSubstr("could be"));
  EXPECT_THAT(error_message("fast", Quantity::time), HasSubstr("number"));
}

TEST(Units, FormatsWithSiPrefixes) {
  EXPECT_EQ(format_with_si_prefix(1e9, "Hz"), "1 GHz");
  EXPECT_EQ(format_with_si_prefix(-1.5e-13, "s"), "-150 fs");
  EXPECT_EQ(format_with_si_prefix(0, "V"), "0 V");
}

TEST(Names, SuggestsTheNearestNameOnlyIfItIsSimilar) {
  EXPECT_THAT(suggestion("lenght", {"layers", "length"}), HasSubstr("Did you mean 'length'"));
  EXPECT_EQ(suggestion("zzz", {"layers", "length"}), "Choose from: layers, length.");
}

}  // namespace barywave::test
