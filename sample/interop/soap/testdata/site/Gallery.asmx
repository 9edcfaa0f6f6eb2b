<%@ WebService Class="Museum.Web.Gallery" %>
