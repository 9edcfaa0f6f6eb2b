// Defines a service's proxy for pages that load MicrosoftAjax.js. The argument at the end describes the service.
(function (service) {
  var Base = Sys.Net.WebServiceProxy;

  // define puts a value under a dotted name. It returns the value, or null if it is a type that the page has already.
  function define(name, value, isShared) {
    var parts = name.split("."), last = parts.pop(), owner = window;
    if (parts.length > 0) {
      Type.registerNamespace(parts.join("."));
    }
    for (var i = 0; i < parts.length; i++) {
      owner = owner[parts[i]];
    }
    if (isShared && typeof owner[last] !== "undefined") {
      return null;
    }
    owner[last] = value;
    return value;
  }

  var Service = define(service.name, function () {
    Service.initializeBase(this);
    this._timeout = 0;
    this._userContext = this._succeeded = this._failed = null;
  });

  // A method takes its parameters, and then a callback for success, one for failure, and a context for both.
  // A function ends the parameters early, so a page that is older than the last of them still works.
  function addMethod(method) {
    Service.prototype[method.name] = function () {
      var params = {}, n = 0;
      for (; n < method.params.length && typeof arguments[n] !== "function"; n++) {
        if (method.params[n] !== "") {
          params[method.params[n]] = arguments[n];
        }
      }
      var path = this.get_path() || Service.get_path();
      return this._invoke(path, method.name, method.get, params, arguments[n], arguments[n + 1], arguments[n + 2]);
    };
    Service[method.name] = function () {
      return Service._staticInstance[method.name].apply(Service._staticInstance, arguments);
    };
  }

  function addProperty(name) {
    Service["get_" + name] = function () {
      return Service._staticInstance["get_" + name]();
    };
    Service["set_" + name] = function (value) {
      Service._staticInstance["set_" + name](value);
    };
  }

  function addClass(name) {
    var Class = define(name, Base._generateTypedConstructor(name), true);
    if (Class) {
      Class.registerClass(name);
    }
  }

  function addEnum(type) {
    var Enum = define(type.name, function () { throw Error.invalidOperation(); }, true);
    if (Enum) {
      Enum.prototype = type.members;
      Enum.registerEnum(type.name, false);
    }
  }

  function each(items, add) {
    for (var i = 0; i < items.length; i++) {
      add(items[i]);
    }
  }

  each(service.methods, addMethod);
  Service.registerClass(service.name, Base);
  Service._staticInstance = new Service();
  each(["path", "timeout", "defaultUserContext", "defaultSucceededCallback", "defaultFailedCallback",
    "enableJsonp", "jsonpCallbackParameter"], addProperty);
  Service.set_path(service.path);
  each(service.classes, addClass);
  each(service.enums, addEnum);
})