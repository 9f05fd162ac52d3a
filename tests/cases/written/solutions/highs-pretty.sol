Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   1            1            1               Continuous  ONE_VAR_CONSTANT
        1                   0            1            1               Integer     open(0)
        2                   0            1           -0               Integer     open(1)
        3                   0            1           -0               Integer     open(2)
        4                   0          inf           39               Continuous  x(0)
        5                   0          inf            0               Continuous  x(1)
        6                   0          inf            0               Continuous  x(2)
        7                  -5            4            4               Continuous  s
        8                   0          inf            2               Integer     k
        9                -inf          inf           39               Continuous  z
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                -inf            0           -1               c_u_c(1)_
        1                -inf            0            0               c_u_c(2)_
        2                -inf            0            0               c_u_c(3)_
        3                  55           55           55               c_e_c(4)_
        4                  10          inf           39               r_l_c(5)_
        5                -inf           70           39               r_u_c(5)_
        6                -inf            2            2               c_u_c(6)_
        7                   0            0            0               c_e_c(7)_
        8                 -20          inf           39               c_l_c(8)_
        9                -inf        1e+09         41.1               c_u_carbon_

Model status: Optimal

Objective value: 109
Objective bound: 109
MIP rel gap: 0%
