// The preCICE adapter, against a stand-in for preCICE that checks the order of the calls.
#include "harness.h"

#include <chimflow_precice.hpp>

#include <numeric>
#include <set>

using namespace chimflow;

namespace {

constexpr double window = 0.125;

// The stand-in's solid stretches along x and rises.
Point displacement(Point at, double t) { return {0.25 * t * t * at[0], 0.5 * t * t}; }

// Takes each window `iterations` times. Only the last of them is given the right displacements.
struct Coupling {
    int windows = 2, iterations = 1, dimensions = 2;
    bool wants_edges = false, wants_initial_data = false;
    double window_size = window;

    Points nodes, forces;
    std::set<std::pair<int, int>> edges;
    Values steps;
    int iteration = 1, completed = 0;
    double elapsed = 0;
    bool started = false, has_forces = false;

    // Ids need not count from 0.
    static constexpr int first_id = 7;

    int getMeshDimensions(const std::string &) const { return dimensions; }
    void setMeshVertices(const std::string &mesh, const Values &xy, std::vector<int> &ids) {
        EXPECT(mesh == "Fluid-Mesh" && !started && xy.size() == 2 * ids.size());
        for (std::size_t k = 0; k < xy.size(); k += 2) nodes.push_back({xy[k], xy[k + 1]});
        std::iota(ids.begin(), ids.end(), first_id);
    }
    bool requiresMeshConnectivityFor(const std::string &) const { return wants_edges; }
    void setMeshEdge(const std::string &, int from, int to) {
        EXPECT(from != to && edges.emplace(from - first_id, to - first_id).second);
    }
    bool requiresInitialData() const { return wants_initial_data; }
    void initialize() {
        EXPECT(has_forces == wants_initial_data);
        started = true;
    }
    bool isCouplingOngoing() const { return completed < windows; }
    bool requiresWritingCheckpoint() const {
        return iterations > 1 && iteration == 1 && elapsed == 0;
    }
    bool requiresReadingCheckpoint() const { return iteration > 1 && elapsed == 0; }
    bool isTimeWindowComplete() const { return iteration == 1 && elapsed == 0; }
    double getMaxTimeStepSize() const { return window_size - elapsed; }

    void readData(const std::string &, const std::string &data, const std::vector<int> &ids,
                  double later, Values &values) const {
        EXPECT(data == "Displacement" && later <= getMaxTimeStepSize());
        const double t = completed * window + elapsed + later, error = iterations - iteration;
        for (std::size_t k = 0; k < ids.size(); k++) {
            const Point moved = displacement(nodes.at(ids[k] - first_id), t);
            values.at(2 * k) = moved[0] + 0.02 * error * (elapsed + later);
            values.at(2 * k + 1) = moved[1];
        }
    }
    void writeData(const std::string &, const std::string &data, const std::vector<int> &ids,
                   const Values &values) {
        EXPECT(data == "Force");
        forces.resize(nodes.size());
        for (std::size_t k = 0; k < ids.size(); k++)
            forces.at(ids[k] - first_id) = {values.at(2 * k), values.at(2 * k + 1)};
        has_forces = true;
    }
    void advance(double dt) {
        EXPECT(started && std::exchange(has_forces, false));
        steps.push_back(dt);
        elapsed += dt;
        if (elapsed < window_size * (1 - 1e-12)) return;
        elapsed = 0;
        if (iteration++ < iterations) return;
        iteration = 1;
        completed++;
    }

    Point total_force() const {
        Point sum{};
        for (const Point &force : forces) sum = {sum[0] + force[0], sum[1] + force[1]};
        return sum;
    }
};

Solver cylinder() {
    Solver flow;
    flow.add_uniform_background({-3.75, -3.75}, {5.25, 3.75}, BOX_NI, BOX_NJ);
    flow.add_polar({0, 0}, 0.5, 2.75, AROUND, RADIAL, 3);
    flow.set_inflow(BOX, CHIMFLOW_LEFT, {1, 0});
    flow.set_outflow(BOX, CHIMFLOW_RIGHT);
    flow.set_viscosity(0.03125);
    flow.set_uniform_velocity({1, 0});
    return flow;
}

// Runs the coupling to its end, and counts the windows that the adapter calls complete.
int couple(Solver &flow, Coupling &coupling, int block, const PreciceOptions &options = {}) {
    PreciceAdapter adapter(flow, coupling, {block}, options);
    adapter.initialize();
    int windows = 0;
    while (adapter.is_ongoing()) windows += adapter.advance();
    return windows;
}

// The cylinder after two windows, when a host moves it without the adapter.
uint64_t driven_by_hand(int exchanges) {
    Solver flow = cylinder();
    const Points undeformed = flow.wall_vertices(BODY);
    for (int k = 1; k <= 2 * exchanges; k++) {
        const double t = k * window / exchanges;
        Points target;
        for (const Point &at : undeformed)
            target.push_back({at[0] + displacement(at, t)[0], at[1] + displacement(at, t)[1]});
        flow.set_wall_target(BODY, target);
        flow.advance(t);
    }
    return state_hash(flow.get());
}

bool is_close(Point force, const Load &load, double span) {
    const double size = std::hypot(load.fx, load.fy);
    return size > 0 &&
           std::hypot(force[0] / span - load.fx, force[1] / span - load.fy) < 1e-12 * size;
}

void rejected_iterations_leave_no_trace() {
    for (int iterations : {1, 3})
        for (int exchanges : {1, 4}) {
            Solver flow = cylinder();
            Coupling coupling;
            coupling.iterations = iterations;
            PreciceOptions options;
            if (exchanges > 1) options.exchange_interval = 0.3 * window;
            EXPECT(couple(flow, coupling, BODY, options) == 2);
            EXPECT(coupling.steps == Values(2 * iterations * exchanges, window / exchanges));
            EXPECT(flow.count(CHIMFLOW_COUNT_STEPS) > 2);
            EXPECT(state_hash(flow.get()) == driven_by_hand(exchanges));
        }
}

void the_forces_sum_to_the_load() {
    for (int load : {CHIMFLOW_END, CHIMFLOW_MEAN}) {
        Solver flow = cylinder();
        Coupling coupling;
        coupling.wants_initial_data = true;
        PreciceOptions options;
        options.load = load;
        options.span = 0.25;
        couple(flow, coupling, BODY, options);
        EXPECT(is_close(coupling.total_force(), flow.load(BODY, load), 0.25));
    }
}

void a_closed_wall_is_a_loop_of_edges() {
    Solver flow = cylinder();
    Coupling coupling;
    coupling.wants_edges = true;
    const PreciceAdapter adapter(flow, coupling, {BODY});
    EXPECT(coupling.nodes == flow.wall_vertices(BODY) && coupling.edges.size() == AROUND);
    for (int k = 0; k < AROUND; k++) EXPECT(coupling.edges.count({k, (k + 1) % AROUND}) == 1);
}

void a_corner_between_walls_is_one_node() {
    constexpr int ni = 8, nj = 6;
    Solver flow;
    const int pocket = flow.add_rectangle({0, 0}, {1, 1}, ni, nj);
    for (int side : {CHIMFLOW_I_MIN, CHIMFLOW_I_MAX, CHIMFLOW_J_MIN}) flow.set_wall(pocket, side);
    flow.set_outflow(pocket, CHIMFLOW_J_MAX);
    flow.set_viscosity(0.1);
    Coupling coupling;
    coupling.wants_edges = true;
    couple(flow, coupling, pocket);
    EXPECT(coupling.edges.size() == ni + 2 * nj && coupling.nodes.size() == ni + 2 * nj + 1);
    EXPECT(is_close(coupling.total_force(), flow.load(pocket), 1));
}

void vertices_that_are_not_coupled_stay() {
    Solver flow = cylinder();
    const Points before = flow.wall_vertices(BODY);
    Coupling coupling;
    coupling.wants_edges = true;
    coupling.windows = 1;
    PreciceOptions options;
    options.is_coupled = [](Point at) { return at[1] > 0.01; };
    couple(flow, coupling, BODY, options);
    EXPECT(coupling.nodes.size() == AROUND / 2 - 1 && coupling.edges.size() == AROUND / 2 - 2);
    const Points after = flow.wall_vertices(BODY);
    for (std::size_t k = 0; k < before.size(); k++) {
        const double rise = options.is_coupled(before[k]) ? displacement(before[k], window)[1] : 0;
        EXPECT(std::abs(after[k][1] - before[k][1] - rise) < 1e-12);
    }
}

void a_window_of_our_choice_is_one_step() {
    Solver flow = cylinder();
    Coupling coupling;
    coupling.window_size = std::numeric_limits<double>::max();
    const double dt = flow.stable_dt();
    PreciceAdapter adapter(flow, coupling, {BODY});
    adapter.initialize();
    adapter.advance();
    EXPECT(coupling.steps == Values{dt} && flow.time() == dt);
}

void bad_settings_are_refused_by_name() {
    const auto is_refused = [](const char *cause, const std::vector<int> &blocks,
                               const PreciceOptions &options, int dimensions = 2) {
        Solver flow = cylinder();
        Coupling coupling;
        coupling.dimensions = dimensions;
        try {
            const PreciceAdapter adapter(flow, coupling, blocks, options);
        } catch (const Error &error) {
            return std::string(error.what()).find(cause) != std::string::npos &&
                   coupling.nodes.empty();
        }
        return false;
    };
    PreciceOptions flat, hasty, detached;
    flat.span = 0;
    hasty.exchange_interval = 0;
    detached.is_coupled = [](Point) { return false; };
    EXPECT(is_refused("span", {BODY}, flat));
    EXPECT(is_refused("interval", {BODY}, hasty));
    EXPECT(is_refused("no wall vertex", {BODY}, detached));
    EXPECT(is_refused("dimensions", {BODY}, {}, 3));
    EXPECT(is_refused("twice", {BODY, BODY}, {}));
    EXPECT(is_refused("block", {9}, {}));
}

} // namespace

int main() {
    rejected_iterations_leave_no_trace();
    the_forces_sum_to_the_load();
    a_closed_wall_is_a_loop_of_edges();
    a_corner_between_walls_is_one_node();
    vertices_that_are_not_coupled_stay();
    a_window_of_our_choice_is_one_step();
    bad_settings_are_refused_by_name();
    return verdict();
}
