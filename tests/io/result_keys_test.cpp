// Tests of the table of result keys, and of the names of result files.
#include "io/results/result_keys.hpp"

#include <gmock/gmock.h>

#include "io/results/result_file_names.hpp"

namespace barywave::test {

TEST(ResultKeys, GiveTheUnitOfEachScalarResult) {
  EXPECT_EQ(result_unit("ports.in.z0"), "ohm");
  EXPECT_EQ(result_unit("ports.in.cutoff"), "Hz");
  EXPECT_EQ(result_unit("probes.zone.h_peak"), "A/m");
  EXPECT_EQ(result_unit("resonances.12.frequency"), "Hz");
  EXPECT_EQ(result_unit("probes.z0.eps_eff"), "");
  EXPECT_EQ(result_unit("far_field.0.gain"), "");
  EXPECT_EQ(result_unit("z0"), "");
}

TEST(ResultFileNames, AreOnlyThoseThatARunWrites) {
  for (const char* name : {"summary.json", "sparameters.s12p", "dsi-classic-50ohm.s2p", "yee.ts", "cut-3.vtp",
                           "fields-2.pvd", "fields/fields-1-00007.vtu", "fields/voltage-00000.vtp"})
    EXPECT_TRUE(is_result_file_name(name)) << name;
  for (const char* name : {"", "notes.txt", "../summary.json", "summary.json.kept-1", "sparameters.sp",
                           "mine.s2p", "cut-.vtp", "fields/fields-1.vtu"})
    EXPECT_FALSE(is_result_file_name(name)) << name;
}

}  // namespace barywave::test
