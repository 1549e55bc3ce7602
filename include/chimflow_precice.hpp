// Makes a chimflow::Solver the fluid participant of a preCICE 3 coupling.
//
//     precice::Participant participant("Fluid", "precice-config.xml", 0, 1);
//     chimflow::PreciceAdapter adapter(flow, participant, {body});
//     adapter.initialize();
//     while (adapter.is_ongoing())
//         if (adapter.advance()) flow.append_vtk("flow.pvd");
//     participant.finalize();
//
// The participant's type is a parameter, so this header needs none of preCICE's. MIT licence.
#ifndef CHIMFLOW_PRECICE_HPP
#define CHIMFLOW_PRECICE_HPP

#include "chimflow.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

namespace chimflow {

struct PreciceOptions {
    // The names in preCICE's configuration.
    std::string mesh = "Fluid-Mesh";
    std::string displacement = "Displacement";
    std::string force = "Force";
    // CHIMFLOW_END, or CHIMFLOW_MEAN for a solid that holds the force constant over its step.
    int load = CHIMFLOW_END;
    // The solid's depth, by which the forces per unit span are multiplied.
    double span = 1;
    // The longest time between two exchanges with preCICE. Set it to the solid's step, if that is
    // shorter than the window and its motion is exchanged in sub-steps.
    double exchange_interval = std::numeric_limits<double>::infinity();
    // Says which wall vertices belong to the solid, by their undeformed place. The others stay
    // where they are. If it is empty, all belong to it.
    std::function<bool(Point)> is_coupled;
};

// The solver and the participant must outlive the adapter.
template <class Participant> class PreciceAdapter {
  public:
    // Registers the walls of `blocks` as the mesh. Displacements count from where they are now, so
    // a host that restarts reads its checkpoint between this call and `initialize`.
    PreciceAdapter(Solver &flow, Participant &participant, const std::vector<int> &blocks,
                   PreciceOptions options = {})
        : flow_(flow), participant_(participant), options_(std::move(options)) {
        require(options_.span > 0 && std::isfinite(options_.span), "the span must be positive");
        require(options_.exchange_interval > 0, "the exchange interval must be positive");
        require(participant_.getMeshDimensions(options_.mesh) == 2,
                "the mesh " + options_.mesh + " must have dimensions=\"2\"");
        Values coordinates;
        for (int block : blocks) add_wall(block, coordinates);
        require(!coordinates.empty(), "no wall vertex is coupled");
        ids_.resize(coordinates.size() / 2);
        participant_.setMeshVertices(options_.mesh, coordinates, ids_);
        if (participant_.requiresMeshConnectivityFor(options_.mesh))
            for (const Wall &wall : walls_) connect(wall);
    }

    // Waits for the other participants.
    void initialize() {
        if (participant_.requiresInitialData()) write_forces();
        participant_.initialize();
    }

    bool is_ongoing() const { return participant_.isCouplingOngoing(); }

    // Moves the walls to the solid's displacements, advances the flow in as many steps as it needs,
    // and hands over the forces. Returns true if that completed a window, which is the time for
    // output. If preCICE asks for another iteration, the flow is back at the window's start.
    bool advance() {
        if (participant_.requiresWritingCheckpoint()) window_start_ = flow_.save();
        const double dt = next_interval();
        read_displacements(dt);
        flow_.advance(flow_.time() + dt);
        write_forces();
        participant_.advance(dt);
        if (participant_.requiresReadingCheckpoint()) flow_.restore(window_start_.value());
        return participant_.isTimeWindowComplete();
    }

  private:
    struct Wall {
        int block;
        Points undeformed;
        // The index in the mesh of each coupled vertex, by its undeformed place. A corner between
        // two walls of a block is listed twice, and is one node of the mesh.
        std::map<Point, std::size_t> nodes;

        std::optional<std::size_t> node_at(const Point &at) const {
            const auto found = nodes.find(at);
            return found == nodes.end() ? std::nullopt : std::optional(found->second);
        }
    };

    Solver &flow_;
    Participant &participant_;
    PreciceOptions options_;
    std::vector<Wall> walls_;
    std::vector<int> ids_;
    std::optional<Snapshot> window_start_;

    static void require(bool holds, const std::string &message) {
        if (!holds) throw Error(CHIMFLOW_ERROR_INVALID_ARGUMENT, message);
    }

    void add_wall(int block, Values &coordinates) {
        for (const Wall &wall : walls_)
            require(wall.block != block, "block " + std::to_string(block) + " is named twice");
        Wall wall{block, flow_.wall_vertices(block), {}};
        for (const Point &at : wall.undeformed) {
            if (options_.is_coupled && !options_.is_coupled(at)) continue;
            if (wall.nodes.emplace(at, coordinates.size() / 2).second)
                coordinates.insert(coordinates.end(), at.begin(), at.end());
        }
        walls_.push_back(std::move(wall));
    }

    // Joins the nodes that a face of a wall joins, for the mappings that project on edges.
    void connect(const Wall &wall) {
        const auto cells = flow_.cells(wall.block);
        const auto ni = static_cast<std::size_t>(cells[0]), nj = static_cast<std::size_t>(cells[1]);
        const Points vertices = flow_.vertices(wall.block);
        const auto walk = [&](int side, std::size_t first, std::size_t stride, std::size_t faces) {
            const int boundary = flow_.boundary(wall.block, side);
            if (boundary != CHIMFLOW_WALL && boundary != CHIMFLOW_SLIP) return;
            for (std::size_t k = 0; k < faces; k++) {
                const auto from = wall.node_at(vertices[first + k * stride]);
                const auto to = wall.node_at(vertices[first + (k + 1) * stride]);
                if (from && to) participant_.setMeshEdge(options_.mesh, ids_[*from], ids_[*to]);
            }
        };
        walk(CHIMFLOW_I_MIN, 0, ni + 1, nj);
        walk(CHIMFLOW_I_MAX, ni, ni + 1, nj);
        walk(CHIMFLOW_J_MIN, 0, 1, ni);
        walk(CHIMFLOW_J_MAX, nj * (ni + 1), 1, ni);
    }

    // The rest of the window is cut into equal parts, since a sliver would jolt the loads.
    double next_interval() const {
        const double rest = participant_.getMaxTimeStepSize();
        // With the method "first-participant", the window is ours to choose.
        if (rest >= std::numeric_limits<double>::max())
            return std::min(flow_.stable_dt(), options_.exchange_interval);
        return rest / std::max(1.0, std::ceil(rest / options_.exchange_interval * (1 - 1e-9)));
    }

    void read_displacements(double dt) {
        Values displacements(2 * ids_.size());
        participant_.readData(options_.mesh, options_.displacement, ids_, dt, displacements);
        for (const Wall &wall : walls_) {
            Points target = wall.undeformed;
            for (Point &at : target)
                if (const auto node = wall.node_at(at))
                    at = {at[0] + displacements[2 * *node], at[1] + displacements[2 * *node + 1]};
            flow_.set_wall_target(wall.block, target);
        }
    }

    void write_forces() {
        Values forces(2 * ids_.size());
        for (const Wall &wall : walls_) {
            const Points nodal = flow_.wall_forces(wall.block, options_.load);
            for (std::size_t k = 0; k < nodal.size(); k++)
                if (const auto node = wall.node_at(wall.undeformed[k])) {
                    forces[2 * *node] += options_.span * nodal[k][0];
                    forces[2 * *node + 1] += options_.span * nodal[k][1];
                }
        }
        participant_.writeData(options_.mesh, options_.force, ids_, forces);
    }
};

} // namespace chimflow

#endif // CHIMFLOW_PRECICE_HPP
