"""Notes on Django REST framework, in SQLite in the working folder. Usage: django_app.py PORT"""

import sys

import django
from django.conf import settings

settings.configure(
    SECRET_KEY="only for tests",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    MEDIA_ROOT="media",
    DEFAULT_AUTO_FIELD="django.db.models.AutoField",
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "notes.sqlite"}},
    INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "django.contrib.sessions"],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    REST_FRAMEWORK={
        "DEFAULT_PAGINATION_CLASS": "rest_framework.pagination.PageNumberPagination",
        "PAGE_SIZE": 10,
        "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
        "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    },
)
django.setup()

from django.contrib import auth
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import connection, models
from django.http import JsonResponse
from django.urls import path
from rest_framework import generics, routers, serializers, viewsets
from rest_framework.response import Response
from rest_framework.schemas import get_schema_view
from rest_framework.schemas.openapi import AutoSchema


class Note(models.Model):
    text = models.TextField()
    version = models.IntegerField(default=1, editable=False)
    scan = models.FileField(blank=True)

    class Meta:
        app_label = "notes"
        ordering = ["id"]


class NoteSerializer(serializers.ModelSerializer):
    class Meta:
        model = Note
        fields = "__all__"


class WithIfMatch(AutoSchema):
    def get_operation(self, route, method):
        operation = super().get_operation(route, method)
        if method == "PATCH":
            operation["parameters"].append({"name": "If-Match", "in": "header", "schema": {"type": "string"}})
        return operation


class Notes(viewsets.ModelViewSet):
    queryset = Note.objects.all()
    serializer_class = NoteSerializer
    schema = WithIfMatch()

    def retrieve(self, request, **keys):
        response = super().retrieve(request, **keys)
        response["ETag"] = f'"{response.data["version"]}"'
        return response

    def partial_update(self, request, **keys):
        if request.headers.get("If-Match") != f'"{self.get_object().version}"':
            return Response(status=412)
        return super().partial_update(request, **keys)

    def perform_update(self, serializer):
        serializer.save(version=serializer.instance.version + 1)


class LoginSerializer(serializers.Serializer):
    username = serializers.CharField()
    password = serializers.CharField(write_only=True)


class Login(generics.CreateAPIView):
    serializer_class = LoginSerializer
    authentication_classes = permission_classes = []

    def create(self, request):
        user = auth.authenticate(**request.data)
        if user is None:
            return Response({"detail": "Wrong password."}, status=400)
        auth.login(request, user)
        return Response(status=204)


def state(_request):
    rows = [{"text": note.text, "scan": note.scan and note.scan.read().hex() or ""} for note in Note.objects.all()]
    return JsonResponse({"notes": rows})


router = routers.SimpleRouter()
router.register("api/notes", Notes)
urlpatterns = [
    *router.urls,
    path("api/login/", Login.as_view()),
    path("api/schema/", get_schema_view(title="Notes", version="1", public=True, permission_classes=[])),
    path("state", state),
]

call_command("migrate", verbosity=0)
with connection.schema_editor() as editor:
    editor.create_model(Note)
User.objects.create_user("ana", password="sunshine")
call_command("runserver", f"127.0.0.1:{sys.argv[1]}", use_reloader=False)
