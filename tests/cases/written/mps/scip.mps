* SCIP STATISTICS
*   Problem name     : _MPS_
*   Variables        : 5 (1 binary, 2 integer, 0 implicit integer, 2 continuous)
*   Constraints      : 4
NAME          _MPS_
OBJSENSE
  MAX
ROWS
 N  Obj 
 L  room 
 L  band 
 G  c 
COLUMNS
    INTSTART    'MARKER'                              'INTORG'                             
    x           room                               2  Obj                                3 
    x           band                               1 
    y           Obj                                4  band                              -1 
    y           room                               3 
    b           Obj                                0  c                                  1 
    INTEND      'MARKER'                              'INTEND'                             
    z           Obj               -0.333333333333333  c                                  1 
    s           room                               1  Obj                                0 
RHS
    RHS         room                               9  band                               3 
    RHS         c                               -4.5  Obj                               -7 
RANGES
    RANGE       band                               6 
BOUNDS
 BV Bound       b                                    
 PL Bound       x                                    
 UP Bound       y                                  4 
 MI Bound       z                                    
 UP Bound       z                                 -1 
 UP Bound       s                                  5 
ENDATA