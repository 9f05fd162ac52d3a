*SENSE:Maximize
NAME          mix
ROWS
 N  OBJ
 L  room
 G  _C1
 E  waste_is
COLUMNS
    MARK      'MARKER'                 'INTORG'
    b         _C1        1.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    e1        waste_is   1.000000000000e+00
    MARK      'MARKER'                 'INTORG'
    x_(0,_'a')  room       2.000000000000e+00
    x_(0,_'a')  waste_is  -2.000000000000e+00
    x_(0,_'a')  OBJ        3.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_(1,_'b')  room       3.000000000000e+00
    x_(1,_'b')  waste_is  -1.000000000000e+00
    x_(1,_'b')  OBJ        4.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    y         _C1        1.000000000000e+00
    y         OBJ       -3.333333333333e-01
RHS
    RHS       room       9.000000000000e+00
    RHS       _C1       -4.500000000000e+00
    RHS       waste_is   0.000000000000e+00
BOUNDS
 BV BND       b       
 FR BND       e1      
 LO BND       x_(0,_'a')   0.000000000000e+00
 LO BND       x_(1,_'b')   0.000000000000e+00
 MI BND       y       
 UP BND       y         -1.000000000000e+00
ENDATA
