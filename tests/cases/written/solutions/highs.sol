Model status
Optimal

# Primal solution values
Feasible
Objective 109
Objective_bound 109
MIP_rel_gap 0
# Columns 10
ONE_VAR_CONSTANT 1
open(0) 1
open(1) 0
open(2) 0
x(0) 39
x(1) 0
x(2) 0
s 4
k 2
z 39
# Rows 10
c_u_c(1)_ -1
c_u_c(2)_ 0
c_u_c(3)_ 0
c_e_c(4)_ 55
r_l_c(5)_ 39
r_u_c(5)_ 39
c_u_c(6)_ 2
c_e_c(7)_ 0
c_l_c(8)_ 39
c_u_carbon_ 41.1

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
