* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME unknown
OBJSENSE
 MAX
ROWS
 N  profit
 L  c_u_room_
 G  r_l_band_
 L  r_u_band_
 G  c_l_c_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     x(0_a) profit 3
     x(0_a) c_u_room_ 2
     x(0_a) r_l_band_ 1
     x(0_a) r_u_band_ 1
     x(1_b) profit 4
     x(1_b) c_u_room_ 3
     x(1_b) r_l_band_ -1
     x(1_b) r_u_band_ -1
     y profit -0.33333333333333331
     y c_l_c_ 1
     b c_l_c_ 1
     ONE_VAR_CONSTANT profit 7
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS c_u_room_ 9
     RHS r_l_band_ -3
     RHS r_u_band_ 3
     RHS c_l_c_ -4.5
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 LI BOUND x(0_a) 0
 UI BOUND x(0_a) 10E20
 LI BOUND x(1_b) 0
 UI BOUND x(1_b) 10E20
 MI BOUND y
 UP BOUND y -1
 BV BOUND b
ENDATA
