/**
 * The classes of OpenCascade that the import uses. Binding all 25,000 to JavaScript would take seconds, so the others are
 * left out. A class that is missing here is undefined, or throws an UnboundTypeError, when it is used.
 */

/** With their base classes. A number at the end stands for one of a class's constructors. */
const CLASSES = [
  'Standard_Transient',
  'Message_ProgressRange',
  '(XS|STEP|IGES)Control_Reader',
  '(Handle_)?(XSControl_(WorkSession|TransferReader)|Transfer_(TransientProcess|ProcessForTransient))',
  'Handle_Standard_Transient|IFSelect_WorkSession|(Handle_)?(Interface_InterfaceModel|StepData_StepModel)',
  'BRepExtrema_DistShapeShape',
  'TopoDS(_(Shape|Vertex|Edge|Face|Builder|Iterator))?',
  'TopExp(_Explorer)?',
  'TopLoc_Location',
  'TopTools_IndexedMapOfShape|NCollection_BaseMap',
  'BRep(Tools|Lib|_Tool|_Builder)',
  'gp_(Pnt|Dir|Ax[123]|Lin|Circ|Elips|Hypr|Parab|Pln|Cylinder|Cone|Sphere|Torus|Trsf)',
  '(Handle_)?Geom_[A-Za-z]+',
  '(Handle_)?Geom2d_(Geometry|Curve)',
  '(Handle_)?Adaptor[23]d_(Curve|Curve2d|Surface)',
  '(Geom|Geom2d|BRep)Adaptor_(Curve|Curve2d|Surface)',
  'GeomAPI',
  'TopoDS_(Wire|Shell|Solid|Compound)|TopTools_ListOfShape|NCollection_BaseList',
  'BRepBuilderAPI_(Command|MakeShape|Make(Edge|Wire|Face)|Sewing)|BRepPrimAPI_MakeBox',
  'BOPAlgo_(Options|Algo|BuilderShape|Builder|MakerVolume)',
  'ShapeFix_(Root|Face|Solid)|BRepTools_ReShape|(Handle_)?ShapeBuild_ReShape',
  '(GeomAbs|TopAbs)_[A-Za-z]+|IFSelect_(PrintCount|ReturnStatus)|Convert_ParameterisationType',
  'GeomConvert(_Approx(Curve|Surface))?',
];
const WANTED = new RegExp(`^(${CLASSES.join('|')})(_\\d+)?$`);

export const isWanted = (name: string): boolean => WANTED.test(name);
