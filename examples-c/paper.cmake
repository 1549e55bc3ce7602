# The seven tests of Carlino & Boscheri with the paper's own scheme, and that scheme against the
# default, at their quick sizes. scripts/validate.py runs the full ones.

foreach(host IN ITEMS taylor_green free_stream poiseuille cavity impulsive_start shedding revolution)
  chimflow_test(${host}_paper COMMAND ${host} --paper)
endforeach()
chimflow_test(two_schemes COMMAND two_schemes)
chimflow_memcheck(poiseuille_paper COMMAND poiseuille --paper)
