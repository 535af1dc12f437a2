import java.io.StringWriter;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.apache.commons.lang.StringEscapeUtils;
import org.apache.velocity.VelocityContext;
import org.apache.velocity.app.VelocityEngine;

/** Renders a mapping template with Velocity and stand-ins for API Gateway's variables, each read from a file in the folder given. */
public class Render {
  public static class Util {
    public String urlEncode(String text) {
      return URLEncoder.encode(text, StandardCharsets.UTF_8);
    }

    public String escapeJavaScript(String text) {
      return StringEscapeUtils.escapeJavaScript(text);
    }
  }

  public static class Input {
    private final Map<String, String> files;

    Input(Map<String, String> files) {
      this.files = files;
    }

    public String getBody() {
      return files.get("body");
    }

    public String params(String name) {
      return files.getOrDefault("parameter." + name, "");
    }
  }

  public static void main(String[] args) throws Exception {
    Map<String, String> files = new HashMap<>();
    for (Path file : Files.list(Path.of(args[0])).toList()) files.put(file.getFileName().toString(), Files.readString(file));
    Map<String, Object> request = new HashMap<>(files);
    if (files.containsKey("principalId")) request.put("authorizer", Map.of("principalId", files.get("principalId")));

    VelocityEngine engine = new VelocityEngine();
    engine.setProperty("runtime.log.logsystem.class", "org.apache.velocity.runtime.log.NullLogChute");
    VelocityContext variables = new VelocityContext(new HashMap<>(Map.of("util", new Util(), "input", new Input(files), "context", request)));
    StringWriter form = new StringWriter();
    engine.evaluate(variables, form, "template", files.get("template"));
    System.out.print(form);
  }
}
