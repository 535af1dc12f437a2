import java.io.File;
import javax.xml.XMLConstants;
import javax.xml.transform.stream.StreamSource;
import javax.xml.validation.SchemaFactory;

/** Validates a file against the schema in ActiveMQ's own jar. */
public class SchemaCheck {
  public static void main(String[] args) throws Exception {
    SchemaFactory.newInstance(XMLConstants.W3C_XML_SCHEMA_NS_URI)
        .newSchema(SchemaCheck.class.getClassLoader().getResource("activemq.xsd"))
        .newValidator()
        .validate(new StreamSource(new File(args[0])));
    System.out.println("valid");
  }
}
