*SENSE:Maximize
NAME          k
ROWS
 N  profit
 L  room
 G  reach
COLUMNS
    MARK      'MARKER'                 'INTORG'
    x_0       room       1.000000000000e+01
    x_0       reach      3.900000000000e+01
    x_0       profit     4.900000000000e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_1       room       1.000000000000e+01
    x_1       reach      3.100000000000e+01
    x_1       profit     9.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_10      room       8.000000000000e+00
    x_10      reach      5.300000000000e+01
    x_10      profit     2.300000000000e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_11      room       1.400000000000e+01
    x_11      reach      3.300000000000e+01
    x_11      profit     2.800000000000e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_2       room       1.400000000000e+01
    x_2       reach      1.900000000000e+01
    x_2       profit     1.400000000000e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_3       room       1.200000000000e+01
    x_3       reach      1.300000000000e+01
    x_3       profit     1.800000000000e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_4       room       5.000000000000e+00
    x_4       reach      4.300000000000e+01
    x_4       profit     1.400000000000e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_5       room       1.500000000000e+01
    x_5       reach      4.500000000000e+01
    x_5       profit     4.900000000000e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_6       room       1.500000000000e+01
    x_6       reach      6.000000000000e+00
    x_6       profit     5.200000000000e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_7       room       1.900000000000e+01
    x_7       reach      1.100000000000e+01
    x_7       profit     3.700000000000e+01
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_8       room       1.600000000000e+01
    x_8       reach      2.900000000000e+01
    x_8       profit     7.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    x_9       room       7.000000000000e+00
    x_9       reach      2.600000000000e+01
    x_9       profit     1.000000000000e+01
    MARK      'MARKER'                 'INTEND'
RHS
    RHS       room       7.200000000000e+01
    RHS       reach      0.000000000000e+00
BOUNDS
 BV BND       x_0     
 BV BND       x_1     
 BV BND       x_10    
 BV BND       x_11    
 BV BND       x_2     
 BV BND       x_3     
 BV BND       x_4     
 BV BND       x_5     
 BV BND       x_6     
 BV BND       x_7     
 BV BND       x_8     
 BV BND       x_9     
ENDATA
