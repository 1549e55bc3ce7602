# The validation hosts at their quick sizes. scripts/validate.py runs the full ones, and also
# shedding, flexible_foil and flag, which are long at any size.

foreach(host IN ITEMS
    taylor_green free_stream poiseuille aligned_blocks cavity impulsive_start revolution
    stokes_couette creeping swimmers open_sides walls conservation dfg turek_hron
    load_order smooth_loads towing tolerance
    acceleration added_mass inline_oscillation free_body vibrating_circle flaps ducts
    near_wall valve settling turek_hron_fsi rollback units)
  chimflow_test(${host} COMMAND ${host})
endforeach()
chimflow_soak(hundred_disks COMMAND settling --hundred --threads 2)
chimflow_test(viv COMMAND viv 5 --quick)
chimflow_test(cylinder COMMAND cylinder moving --end 2 --history cylinder.csv)
chimflow_test(channel COMMAND channel --refine 0.44 --end 3)

if(CHIMFLOW_PYTHON)
  chimflow_test(vtk_output COMMAND "${CHIMFLOW_PYTHON}" "${PROJECT_SOURCE_DIR}/tests/check_vtk.py"
    $<TARGET_FILE:vtk_output>)
endif()

foreach(host IN ITEMS free_stream poiseuille added_mass rollback)
  chimflow_memcheck(${host} COMMAND ${host})
endforeach()
chimflow_memcheck(vtk_output COMMAND vtk_output memcheck_flow)
chimflow_memcheck(cylinder COMMAND cylinder moving --end 0.1 --history memcheck_cylinder.csv)
