// An exception from a callback comes back to the host, and the solver is as it was.
#include "harness.h"

#include <chimflow.hpp>

using namespace chimflow;

namespace {

struct Trouble {
    double t;
};

void trouble_after(double t, double limit) {
    if (t > limit) throw Trouble{t};
}

Solver small_case() {
    chimflow_solver *original = channel(1);
    MUST(original, chimflow_write_checkpoint(original, "exceptions.checkpoint"));
    chimflow_destroy(original);
    Solver flow;
    flow.read_checkpoint("exceptions.checkpoint");
    return flow;
}

// The callback that `arm` sets throws after some sub-steps.
template <class Arm> void expect_trouble(Arm arm) {
    Solver flow = small_case();
    arm(flow);
    flow.step(DT);
    Solver untouched = flow.clone();
    double thrown_at = 0;
    try {
        flow.advance(0.5);
    } catch (const Trouble &trouble) {
        thrown_at = trouble.t;
    }
    EXPECT(thrown_at > 0.2 && flow.time() == DT);
    flow.step(DT);
    untouched.step(DT);
    EXPECT(state_hash(flow.get()) == state_hash(untouched.get()));
}

template <class Call> int status_of(Call call) {
    try {
        call();
    } catch (const Error &error) {
        return error.status();
    }
    return CHIMFLOW_OK;
}

void stream(double t, int n, const Point *, Point *uv) {
    trouble_after(t, 0.2);
    std::fill_n(uv, n, Point{1, 0});
}

} // namespace

int main() {
    expect_trouble([](Solver &flow) { flow.set_inflow_profile(BOX, CHIMFLOW_LEFT, stream); });
    expect_trouble([](Solver &flow) { flow.set_mesh_velocity(BODY, stream); });
    expect_trouble([](Solver &flow) {
        flow.set_rigid_motion(BODY, [](double t, Rigid &) { trouble_after(t, 0.2); });
    });
    expect_trouble([](Solver &flow) {
        flow.set_progress([](double t, double) { return trouble_after(t, 0.2), true; });
    });

    Solver flow = small_case();
    flow.set_progress([](double, double) { return false; });
    EXPECT(status_of([&] { flow.advance(0.5); }) == CHIMFLOW_ERROR_CANCELLED && flow.time() > 0);
    flow.set_rigid_motion(BODY, [&](double, Rigid &) { flow.step(DT); });
    EXPECT(status_of([&] { flow.step(DT); }) == CHIMFLOW_ERROR_BUSY);
    EXPECT(status_of([&] { flow.add_block(4, 4, Points(24)); }) == CHIMFLOW_ERROR_WRONG_LENGTH);
    EXPECT(status_of([&] { flow.set_wall_target(BODY, Points(AROUND), Points(1)); }) ==
           CHIMFLOW_ERROR_WRONG_LENGTH);

    // A clone keeps the callbacks alive after the original has gone.
    auto speed = std::make_shared<double>(0.25);
    flow = small_case();
    flow.set_rigid_motion(
        BODY, [speed](double t, Rigid &state) { state.v = *speed, state.y = *speed * t; });
    flow = flow.clone();
    flow.step(DT);
    EXPECT(speed.use_count() == 2 && flow.rigid(BODY).y == 0.25 * DT);
    flow = Solver();
    EXPECT(speed.use_count() == 1);
    return verdict();
}
