// The benchmarks FSI1 to FSI3 of Turek & Hron (2006): a cylinder with an elastic flag in a channel.
// The body's block and all settings of the solver are the defaults.
#include "elastic_strip.hpp"
#include "support/options.h"
#include "support/report.h"
#include "support/scene.h"
#include "support/series.h"

#include <iostream>
#include <limits>
#include <string>

namespace {

using chimflow::Point;
using Field = ElasticStrip::Field;

constexpr int body = 1;
constexpr double length = 2.5, height = 0.41, centre = 0.2, radius = 0.05, flag_end = 0.6,
                 thickness = 0.02;

struct Case {
    const char *name;
    double mean_speed, density, shear_modulus;
};

// Where the flag leaves the cylinder, at this height above its middle.
double root(double y) { return centre + std::sqrt(radius * radius - y * y); }

// The elements are shortest at the root, where the stress is singular.
Point place(double s, double t) {
    const double y = (t - 0.5) * thickness;
    return {root(y) + s * (0.15 + 0.85 * s) * (flag_end - root(y)), centre + y};
}

// The flow, the flag, and the material points of the wall's vertices on it.
class Benchmark {
  public:
    chimflow::Solver flow;
    int steps = 0, solves = 0;

    Benchmark(const Case &scene, int across)
        : strip_(24, 3, place, scene.density, scene.shear_modulus, 0.4) {
        flow.set_density(1000);
        flow.set_viscosity(1);
        flow.add_stretched_background({0, 0}, {length, height}, {centre - 2 * radius, 0},
                                      {flag_end + 2 * radius, height}, height / across,
                                      1 + 6.0 / across);
        add_body();
        flow.set_outflow(0, CHIMFLOW_RIGHT);
        // The inflow rises while it travels one flag's length.
        flow.set_inflow_profile(
            0, CHIMFLOW_LEFT, [scene](double t, int n, const Point *xy, Point *uv) {
                const double mean =
                    scene.mean_speed *
                    std::pow(std::sin(PI / 2 * std::min(t * scene.mean_speed / 0.35, 1.0)), 2);
                for (int k = 0; k < n; k++)
                    uv[k] = {6 * mean * xy[k][1] / height * (1 - xy[k][1] / height), 0};
            });
        rest_ = flow.wall_vertices(body);
        for (std::size_t k = 0; k < rest_.size(); k++) {
            const double y = rest_[k][1] - centre;
            if (std::abs(y) > 0.500001 * thickness || rest_[k][0] < root(y) + 1e-6) continue;
            const double share = (rest_[k][0] - root(y)) / (flag_end - root(y));
            const double s = (std::sqrt(0.15 * 0.15 + 4 * 0.85 * share) - 0.15) / (2 * 0.85);
            moving_.push_back({k, strip_.attach(s, std::max(0.5 + y / thickness, 0.0))});
        }
        acceleration_.resize(2 * moving_.size());
        accelerator_ =
            chimflow::Accelerator(CHIMFLOW_IQN_ILS, static_cast<int>(acceleration_.size()));
        accelerator_.set_relaxation(0.1);
        accelerator_.set_reuse(100);
        accelerator_.set_filter(0.01);
    }

    Point tip() const { return ElasticStrip::value(strip_.displacement, strip_.attach(1, 0.5)); }

    // Moves the flag a `share` of the way to its equilibrium under the present load, and lets the
    // flow settle until `time`.
    void settle(double share, double time) {
        strip_.begin(std::numeric_limits<double>::infinity());
        const Field wanted = strip_.respond(load(CHIMFLOW_END));
        for (std::size_t k = 0; k < wanted.size(); k++)
            strip_.displacement[k] += share * (wanted[k] - strip_.displacement[k]);
        flow.set_wall_target(body, spread(rest_, on_wall(strip_.displacement)),
                             chimflow::Points(rest_.size()));
        flow.advance(0.9 * flow.time() + 0.1 * time);
        flow.advance(time);
    }

    // One coupled step, with a force `push` across the tip. The unknowns are the wall's velocities.
    void step(double dt, double push, double tolerance) {
        const chimflow::Snapshot start = flow.save();
        const Field old_place = on_wall(strip_.displacement),
                    old_velocity = on_wall(strip_.velocity);
        Field guess = old_velocity, moved = old_place, end;
        for (std::size_t k = 0; k < guess.size(); k++) guess[k] += dt * acceleration_[k];
        strip_.begin(dt);
        for (int iteration = 1;; iteration++) {
            for (std::size_t k = 0; k < guess.size(); k++)
                moved[k] = old_place[k] + dt * (old_velocity[k] + guess[k]) / 2;
            flow.set_wall_target(body, spread(rest_, moved),
                                 spread(chimflow::Points(rest_.size()), guess));
            flow.advance(flow.time() + dt);
            solves++;
            Field forces = load(CHIMFLOW_MEAN);
            ElasticStrip::add_force(forces, strip_.attach(1, 0.5), {0, push});
            end = strip_.respond(forces);
            if (accelerator_.update(guess, on_wall(strip_.end_velocity(end))) < tolerance) break;
            if (iteration == 100) throw std::runtime_error("the coupling does not converge");
            flow.restore(start);
        }
        accelerator_.finish_step();
        strip_.velocity = strip_.end_velocity(end);
        strip_.displacement = end;
        const Field velocity = on_wall(strip_.velocity);
        for (std::size_t k = 0; k < guess.size(); k++)
            acceleration_[k] = (velocity[k] - old_velocity[k]) / dt;
        steps++;
    }

  private:
    ElasticStrip strip_;
    chimflow::Points rest_;
    std::vector<std::pair<std::size_t, ElasticStrip::Attachment>> moving_;
    Field acceleration_;
    chimflow::Accelerator accelerator_{CHIMFLOW_IQN_ILS, 1};

    void add_body() {
        constexpr int arc = 240;
        const double first = std::asin(thickness / 2 / radius);
        chimflow::Points points;
        for (int k = 0; k <= arc; k++) {
            const double angle = first + 2 * (PI - first) * k / arc;
            points.push_back(
                {centre + radius * std::cos(angle), centre + radius * std::sin(angle)});
        }
        points.insert(points.end(),
                      {{flag_end, centre - thickness / 2}, {flag_end, centre + thickness / 2}});
        chimflow::Outline outline;
        outline.set_points(points);
        flow.add_body(outline);
    }

    Field on_wall(const Field &field) const {
        Field values;
        for (const auto &[vertex, point] : moving_)
            for (double value : ElasticStrip::value(field, point)) values.push_back(value);
        return values;
    }

    // Adds the `values` of the flag's vertices to those of the whole wall.
    chimflow::Points spread(chimflow::Points wall, const Field &values) const {
        for (std::size_t k = 0; k < values.size(); k++)
            wall[moving_[k / 2].first][k % 2] += values[k];
        return wall;
    }

    Field load(int when) const {
        const chimflow::Points forces = flow.wall_forces(body, when);
        Field sum(strip_.displacement.size());
        for (const auto &[vertex, point] : moving_)
            ElasticStrip::add_force(sum, point, forces[vertex]);
        return sum;
    }
};

void steady(int across, double tolerance) {
    Benchmark run({"FSI1", 0.2, 1000, 0.5e6}, across);
    run.flow.advance(4);
    for (int round = 1; round <= 12; round++) run.settle(0.6, 4 + 1.5 * round);
    const chimflow::Load load = run.flow.load(body, CHIMFLOW_END);
    expect_near(1000 * run.tip()[0], 0.0227, tolerance, "FSI1: the tip along the channel, mm");
    expect_near(1000 * run.tip()[1], 0.8209, tolerance, "FSI1: the tip across it, mm");
    expect_near(load.fx, 14.295, tolerance, "FSI1: drag");
    expect_near(load.fy, 0.7638, tolerance, "FSI1: lift");
}

// The mean and the amplitude in the last period, midway between the extremes as in the benchmark.
struct Oscillation {
    double mean, amplitude;
    Oscillation(const series &values, span over)
        : mean((series_max(&values, over) + series_min(&values, over)) / 2),
          amplitude(series_max(&values, over) - mean) {}
};

struct Outcome {
    Oscillation tip, lift;
    double frequency, lift_roughness;
};

// Left alone, the flutter takes many seconds to grow. So the tip is pushed to and fro for the first
// two periods, which leaves no trace in the periodic motion.
Outcome flutter(const Case &scene, int across, double frequency, double force, double end) {
    Benchmark run(scene, across);
    series tip{}, lift{};
    // The step is fixed, so that what the accelerator has learnt stays true.
    const double dt = 0.1 * height / across / scene.mean_speed;
    for (double t = 0; t < end; t = run.flow.time()) {
        run.step(dt, t * frequency < 2 ? force * std::sin(2 * PI * frequency * t) : 0, 1e-4);
        series_add(&tip, t + dt, 1000 * run.tip()[1]);
        series_add(&lift, t + dt / 2, run.flow.load(body, CHIMFLOW_MEAN).fy);
    }
    const span last = series_last_periods(&tip, 0, 1, 0.3 / frequency, 1);
    const Outcome outcome{
        {tip, last}, {lift, last}, 1 / (last.to - last.from), series_roughness(&lift, last)};
    expect_at_most(1.0 * run.solves / run.steps, 4, "%s, %d cells: fluid solves a step", scene.name,
                   across);
    series_save(&tip, (std::string(scene.name) + "_tip.csv").c_str());
    draw(run.flow.get(), (std::string(scene.name) + ".png").c_str(), CHIMFLOW_VORTICITY,
         40 * scene.mean_speed, 0, 0, 1.4, height);
    series_free(&tip);
    series_free(&lift);
    return outcome;
}

void periodic() {
    const Outcome heavy = flutter({"FSI2", 1, 1e4, 0.5e6}, 58, 1.93, 30, 4.8);
    show(heavy.tip.mean, "FSI2: mean of the tip across the channel, mm");
    expect_near(heavy.tip.amplitude, 80.6, 0.03, "FSI2: its amplitude, mm");
    show(heavy.frequency, "FSI2: its frequency");
    const Outcome light = flutter({"FSI3", 2, 1e3, 2e6}, 41, 5.46, 100, 2.9);
    show(light.tip.mean, "FSI3: mean of the tip across the channel, mm");
    expect_near(light.tip.amplitude, 34.99, 0.02, "FSI3: its amplitude, mm");
    expect_near(light.frequency, 5.46, 0.02, "FSI3: its frequency");
    expect_near(light.lift.amplitude, 153.9, 0.05, "FSI3: amplitude of the lift");
    // Noise adds about its rms second difference to an amplitude that is taken from the extremes.
    expect_at_most(100 * light.lift_roughness / light.lift.amplitude, 1,
                   "FSI3: its rms second difference, %% of that");
}

} // namespace

int main(int argc, char **argv) {
    try {
        const bool full = wants_full_size(argc, argv, "Turek and Hron's benchmarks FSI1 to FSI3.");
        steady(full ? 82 : 41, full ? 0.01 : 0.03);
        if (full) periodic();
    } catch (const std::exception &error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
    return finish_report();
}
