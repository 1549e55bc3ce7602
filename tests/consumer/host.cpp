// A cylinder sways in still fluid. The hosts beside this one print the same force.
#include <chimflow.hpp>
#include <cmath>
#include <cstdio>

int main() {
    chimflow::Solver flow;
    flow.add_uniform_background({-4, -4}, {4, 4}, 48, 48);
    const int body = flow.add_polar({0, 0}, 0.5, 2, 64, 20, 4);
    flow.set_viscosity(0.01);
    flow.set_rigid_motion(body, [](double t, chimflow::Rigid &state) {
        state.y = 0.25 * (1 - std::cos(t));
        state.v = 0.25 * std::sin(t);
    });
    flow.advance(0.5);
    std::printf("%15.12f\n", flow.load(body).fy);
}
