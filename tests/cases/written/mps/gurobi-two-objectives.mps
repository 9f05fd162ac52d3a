NAME mix plan
OBJSENSE MAX
ROWS
 N  profit       2  1  1e-06  0
 N  OBJ1       1  -0.5  1e-06  0
 L  room    
 E  band    
 L  empty   
LAZYCONS
 G  R1      
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x[0,a]    profit    3
    x[0,a]    OBJ1      2
    x[0,a]    room      2
    x[0,a]    band      1
    x[1,b]    profit    4
    x[1,b]    OBJ1      1
    x[1,b]    room      3
    x[1,b]    band      -1
    MARKER    'MARKER'                 'INTEND'
    y         R1        1
    MARKER    'MARKER'                 'INTORG'
    b         R1        1
    MARKER    'MARKER'                 'INTEND'
    s         room      1
    unused    profit    0
    MARKER    'MARKER'                 'INTORG'
    n         room      1
    MARKER    'MARKER'                 'INTEND'
    Rgband    band      1
RHS
    RHS1      profit    -7
    RHS1      room      9
    RHS1      R1        -4.5
    RHS1      band      3
    RHS1      empty     3
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 LI BND1      x[0,a]    0
 LI BND1      x[1,b]    0
 MI BND1      y       
 UP BND1      y         -1
 BV BND1      b       
 LO BND1      s         2
 SC BND1      s         5
 LO BND1      n         2
 SC BND1      n         5
 UP BND1      Rgband    6
ENDATA
