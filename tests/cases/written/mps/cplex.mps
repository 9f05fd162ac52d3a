* ENCODING=ISO-8859-1
NAME          
ROWS
 N  obj1    
 L  room    
 G  band    
 G  c3      
 L  empty   
 L  ind     
USERCUTS
 L  uc      
LAZYCONS
 L  lz      
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    x         obj1                           -3
    x         room                            2
    x         band                            1
    x         ind                             1
    x         uc                              1
    x         lz                              1
    y         obj1                           -4
    y         room                            3
    y         band                           -1
    MARK0001  'MARKER'                 'INTEND'
    z         obj1            0.333333333333333
    z         c3                              1
    MARK0002  'MARKER'                 'INTORG'
    b         c3                              1
    MARK0003  'MARKER'                 'INTEND'
    s         obj1                           -1
    s         room                            1
RHS
    rhs       obj1                           -7
    rhs       room                            9
    rhs       band                           -3
    rhs       c3                           -4.5
    rhs       empty                           3
    rhs       ind                             1
    rhs       uc                             30
    rhs       lz                              3
RANGES
    rng       band                            6
BOUNDS
 LI bnd       x         0
 UP bnd       y                               4
 MI bnd       z       
 UP bnd       z                              -1
 BV bnd       b       
 SC bnd       s                               5
 LO bnd       s                               2
INDICATORS
 IF ind       b                               1
ENDATA
