#include <barywave/study/run.hpp>
#include <iostream>

int main() { std::cout << barywave::run(barywave::load_case("coax.toml")).lines[0].z_vi << '\n'; }
