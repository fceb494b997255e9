// Tests of the section of a run's report that shows the cut-out of a layout.
#include "io/report/layout_picture.hpp"

#include <gmock/gmock.h>

namespace barywave::test {

TEST(LayoutView, ShowsEachLayerWithTheViasAndThePorts) {
  LayoutView view;
  view.region = {{{0.100, -0.060}, {0.120, -0.050}}};
  view.y_down = true;
  view.layers = {{"F.Cu", {{{0.100, -0.053}, {0.120, -0.053}, {0.120, -0.052}, {0.100, -0.052}}}},
                 {"B<Cu", {{{0.100, -0.060}, {0.120, -0.060}, {0.120, -0.050}, {0.100, -0.050}}}},
                 {"vias", {{{0.110, -0.058}, {0.111, -0.058}, {0.111, -0.057}, {0.110, -0.057}}}}};
  view.markers = {{"in&", {0.100, -0.053}, {0.100, -0.052}}, {"out", {0.120, -0.053}, {0.120, -0.052}}};
  HtmlPage page("");
  add_layout_view(page, view, {"mm", 1e-3});
  for (const char* text : {">F.Cu<", ">B&#60;Cu<", ">in&#38;<", ">out<", ">60<", ">120<"})
    EXPECT_THAT(page.html(), testing::HasSubstr(text));
  EXPECT_THAT(page.html(), testing::Not(testing::HasSubstr(">vias<")));
  EXPECT_THAT(page.html(), testing::Not(testing::HasSubstr("d=\"\"")));
}

TEST(LayoutView, AddsNothingWithoutALayout) {
  HtmlPage page("");
  add_layout_view(page, {}, {});
  EXPECT_EQ(page.html(), HtmlPage("").html());
}

}  // namespace barywave::test
